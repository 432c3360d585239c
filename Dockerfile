FROM python:3.12-slim-bookworm

WORKDIR /source
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && useradd --create-home --uid 10001 stressboard \
    && install -d -o stressboard /workspace /var/cache/stressboard

USER stressboard
WORKDIR /home/stressboard
ENV STRESSBOARD_WORKSPACE=/workspace NUMBA_CACHE_DIR=/var/cache/stressboard
# The kernels suit the processor that builds the image. On another kind they are compiled again at first use.
RUN python -m engine.precompile
VOLUME /workspace
EXPOSE 8501
HEALTHCHECK --start-period=30s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=5)"]

# This refuses to start until STRESSBOARD_SECRETS sets up sign-in, or STRESSBOARD_NO_SIGN_IN=1 waives it.
CMD ["stressboard", "serve", "--address", "0.0.0.0", "--port", "8501", "--no-browser"]
