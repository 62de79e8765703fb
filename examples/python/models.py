from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import OneHotEncoder, SplineTransformer


def spline_ridge(knots: int = 5, alpha: float = 1.0) -> Pipeline:
    """A smooth curve for each number and an offset for each category, added up."""
    curves = make_pipeline(SimpleImputer(), SplineTransformer(n_knots=knots))
    offsets = OneHotEncoder(handle_unknown="ignore")
    columns = make_column_transformer(
        (curves, make_column_selector(dtype_include="number")),
        (offsets, make_column_selector(dtype_include="category")),
    )
    return make_pipeline(columns, Ridge(alpha=alpha))
