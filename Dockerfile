FROM python:3.12-slim

COPY requirements.txt requirements-sso.txt /src/
RUN pip install --no-cache-dir --requirement /src/requirements.txt --requirement /src/requirements-sso.txt
COPY . /src
RUN pip install --no-cache-dir --no-deps /src \
    && useradd --system --uid 10001 depotcast \
    && install --directory --owner depotcast --mode 700 /data

USER 10001
WORKDIR /data
ENV DEPOTCAST_DATA=/data
VOLUME /data
EXPOSE 8000
CMD ["depotcast", "serve", "--host", "0.0.0.0"]
