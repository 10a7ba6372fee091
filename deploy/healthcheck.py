"""The image's health check: the slim image has no curl. It asks directly, whatever proxy is set."""

import os
import sys
from http.client import HTTPConnection

connection = HTTPConnection("127.0.0.1", int(os.environ.get("INKMESH_PORT") or 8000), timeout=4)
connection.request("GET", "/health/ready")
sys.exit(connection.getresponse().status != 200)
