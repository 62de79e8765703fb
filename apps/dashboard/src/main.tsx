import "./shell/no-eval.js";
import "./styles/index.css";
import { QueryClientProvider } from "@tanstack/react-query";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { followChanges } from "./api/live.js";
import { queryClient } from "./api/query-client.js";
import { App } from "./app.js";
import { restoreTheme } from "./shell/theme.js";

restoreTheme();
followChanges();

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <App />
    </QueryClientProvider>
  </StrictMode>,
);
