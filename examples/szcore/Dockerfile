# The image of the Dockerfile at the top of eegsweep's repository.
ARG BASE=eegsweep
FROM ${BASE}

COPY --chown=eegsweep model /opt/detector/model
COPY --chown=eegsweep detect.py /opt/detector/

VOLUME ["/data", "/output"]
ENV INPUT="" OUTPUT="" PYTHONUNBUFFERED=1
CMD ["python", "/opt/detector/detect.py"]
