FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm run build
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules ./node_modules
COPY --from=build /app/packages ./packages
COPY --from=build /app/apps ./apps
COPY --from=build /app/prisma ./prisma
COPY --from=build /app/experiments ./experiments
RUN install -d -o node -g node /data
USER node
ENV NODE_ENV=production GRIDFOLD_DATA_DIR=/data
EXPOSE 4100
ENTRYPOINT ["node", "apps/cli/bin/gridfold.js"]
CMD ["api"]
