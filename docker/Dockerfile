FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
WORKDIR /app
COPY --from=build /app .
RUN install -d -o node -g node /data
USER node
ENV NODE_ENV=production GRIDFOLD_DATA_DIR=/data
ENTRYPOINT ["node", "apps/cli/bin/gridfold.js"]
