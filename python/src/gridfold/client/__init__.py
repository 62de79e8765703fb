"""The HTTP client. Its names are exported by the `gridfold` package."""
