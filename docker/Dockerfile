FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm run build
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-bookworm-slim AS gridfold
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules ./node_modules
COPY --from=build /app/packages ./packages
COPY --from=build /app/apps ./apps
COPY --from=build /app/prisma ./prisma
COPY --from=build /app/python/src ./python/src
COPY --from=build /app/experiments ./experiments
RUN install -d -o node -g node /data
USER node
ENV NODE_ENV=production GRIDFOLD_DATA_DIR=/data
EXPOSE 4100
ENTRYPOINT ["node", "apps/cli/bin/gridfold.js"]
CMD ["api"]

# A worker that can run Python trainers, with the packages that REQUIREMENTS lists.
FROM gridfold AS python-worker
USER root
# LightGBM needs libgomp, and its wheel does not bring it.
RUN apt-get update \
  && apt-get install -y --no-install-recommends python3-venv libgomp1 \
  && rm -rf /var/lib/apt/lists/*
RUN python3 -m venv /opt/venv
ENV PATH=/opt/venv/bin:$PATH
ARG REQUIREMENTS=examples/python/requirements.txt
COPY ${REQUIREMENTS} /opt/requirements.txt
RUN pip install --no-cache-dir numpy pandas pyarrow -r /opt/requirements.txt
USER node
CMD ["worker"]

# The last stage is what a build without --target gives.
FROM gridfold
