# One image for every service. Build it from the root of the repository.
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY shared shared
COPY services services
RUN python -m venv /opt/gridsettle \
    && /opt/gridsettle/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --user-group --no-create-home gridsettle \
    && install -d -o gridsettle -g gridsettle /var/lib/gridsettle/archive
COPY --from=build /opt/gridsettle /opt/gridsettle
ENV PATH=/opt/gridsettle/bin:$PATH PYTHONUNBUFFERED=1
USER 10001:10001
CMD ["gridsettle", "--help"]
