"""schemathesis holds every route to the OpenAPI document."""

import subprocess
import sys

from tests.support import Server, clean_environment

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_no_generated_request_gets_a_fault_or_an_undocumented_reply(tmp_path):
    with Server(tmp_path) as server:
        paths = server.client.get("/openapi.json").json()["paths"]
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        command += ["--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", "20", "--seed", "1"]
        command += ["--header", f"Authorization: Bearer {server.local_key}"]
        command += ["--suppress-health-check", "too_slow"]  # No test depends on the speed of the machine.
        environment = clean_environment({"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"})
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-8000:] + done.stderr
        assert {line["route"] for line in server.events("request")} >= {
            path for path in paths if path.startswith("/v1") or path.endswith("/request")
        }
        assert not server.events("fault")


def test_operations_have_names_of_their_own_and_json_bodies_have_examples(client):
    paths = client.get("/openapi.json").json()["paths"]
    operations = [(path, method, paths[path][method]) for path in paths for method in paths[path]]
    assert len({operation["operationId"] for *_, operation in operations}) == len(operations)
    for path, method, operation in operations:
        if media := operation.get("requestBody", {}).get("content", {}).get("application/json"):
            for example in media.get("examples", {"only": {"value": media.get("example")}}).values():
                assert client.request(method, path.format(id="example"), json=example["value"]).is_success
