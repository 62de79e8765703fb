import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

const server = process.env.GRIDFOLD_URL ?? "http://127.0.0.1:4100";

export default defineConfig({
  plugins: [react()],
  build: {
    // The Content-Security-Policy allows no data: fonts, and no data: fetches.
    assetsInlineLimit: 0,
    license: { fileName: "assets/licenses.md" },
    rolldownOptions: {
      // shell/no-eval.ts has to run before any chunk that builds a schema.
      output: { strictExecutionOrder: true },
      // A page pays only for the schemas that it uses.
      treeshake: {
        moduleSideEffects: (id) => !id.includes("/packages/spec/"),
      },
    },
  },
  server: {
    // The API refuses a request whose Origin is not its Host.
    proxy: { "^/(api|admin|docs)/?": { target: server, changeOrigin: false } },
  },
});
