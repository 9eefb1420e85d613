FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
COPY . .
RUN uv venv /opt/cardumen \
    && uv pip install --no-cache --compile-bytecode --python /opt/cardumen --constraints constraints.txt .

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 cardumen
COPY --from=build /opt/cardumen /opt/cardumen
ENV PATH=/opt/cardumen/bin:$PATH \
    CARDUMEN_HOST=0.0.0.0 \
    CARDUMEN_CACHE_DIR=/home/cardumen/kernels
USER 10001
WORKDIR /home/cardumen
# Kernels are made for the processor that builds the image. On another kind they compile again on first use.
RUN cardumen compile
EXPOSE 8000
ENTRYPOINT ["cardumen"]
CMD ["api"]
