"""The OpenAPI description, held to what the service does."""

import re

import serving
import support
from serving import SUM

TYPES = {"object": dict, "array": list, "string": str, "boolean": bool, "integer": int,
         "number": (int, float)}
FIELDS = {"grammar": SUM, "input": "1+2", "cursor": 1}


class Description(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.document = self.serve().get("/openapi.json").json
        self.grammar_id = self.server.register(SUM).rpartition("/")[2]

    def resolved(self, part):
        if "$ref" not in part:
            return part
        _, _, section, name = part["$ref"].split("/")
        return self.document["components"][section][name]

    def fits(self, value, schema):
        """Stricter than OpenAPI in one way: an object may have no field that is not described."""
        schema = self.resolved(schema)
        if choices := schema.get("oneOf", schema.get("anyOf")):
            return any(self.fits(value, choice) for choice in choices)
        if value is None or "type" not in schema:
            return schema.get("nullable", "type" not in schema)
        if not isinstance(value, TYPES[schema["type"]]) or value not in schema.get("enum", [value]):
            return False
        if isinstance(value, list):
            return all(self.fits(item, schema["items"]) for item in value)
        if not isinstance(value, dict):
            return True
        known = schema.get("properties")
        other = schema.get("additionalProperties", False if known else {})
        parts = {name: (known or {}).get(name, other) for name in value}
        return set(schema.get("required", [])) <= set(value) and all(
            part is not False and self.fits(value[name], part) for name, part in parts.items())

    def operations(self):
        return [(method.upper(), path, operation)
                for path, methods in self.document["paths"].items()
                for method, operation in methods.items()]

    def call(self, method, path, operation, query="", text="1+2"):
        """Makes the request that the description asks for, and checks the answer against it."""
        content = operation.get("requestBody", {}).get("content", {})
        body = text if content else None
        if "application/json" in content:
            schema = content["application/json"]["schema"]
            body = {name: value for name, value in {**FIELDS, "input": text}.items()
                    if name in schema["properties"]}
            self.assertTrue(self.fits(body, schema))
        target = path.format(id=self.grammar_id, file="main.js") + query
        response = self.server.request(method, target, body)
        described = operation["responses"][str(response.status)]["content"]
        media_type = response.headers.get_content_type()
        schema = described[media_type if media_type in described else "*/*"].get("schema")
        if schema and media_type == "application/json":
            self.assertTrue(self.fits(response.json, schema), response.text)
        return response

    def test_every_operation_answers_as_described(self):
        for method, path, operation in self.operations():
            with self.subTest(path):
                self.assertEqual(self.call(method, path, operation).status, 200)
                self.call(method, path, operation, text="?")
                self.call(method, path, operation, "?unknown=1")
                self.call(method, path, operation, "?trees=all&stats&trace")

    def test_the_manual_has_the_same_routes(self):
        manual = (support.ROOT / "docs" / "http.md").read_text()
        self.assertCountEqual(re.findall(r"^\| `(GET|POST) (\S+)`", manual, re.M),
                              [(method, path) for method, path, _ in self.operations()])

    def test_no_other_method_is_served(self):
        for path, methods in self.document["paths"].items():
            response = self.server.request("DELETE", path.format(id="json", file="f"))
            allowed = response.headers["Allow"]
            self.assertEqual(set(allowed.lower().split(", ")) - {"head", "options"}, set(methods))

    def test_routes_said_to_be_public_need_no_token_and_the_rest_do(self):
        self.serve(tokens="secret")
        for method, path, operation in self.operations():
            self.assertEqual(self.call(method, path, operation).status,
                             200 if operation.get("security") == [] else 401, path)

    def test_every_option_and_choice_is_taken(self):
        path = "/v1/grammars/{id}/parse"
        operation = self.document["paths"][path]["post"]
        options = [self.resolved(part) for part in operation["parameters"] if "$ref" in part]
        flags = support.vatparse("parse", "--help").stdout
        for option in options:
            self.assertIn("--" + option["name"].replace("_", "-"), flags)
            for value in option["schema"].get("enum", ["1"]):
                response = self.call("POST", path, operation, f"?{option['name']}={value}")
                self.assertNotRegex(response.text, "unknown (option|value)|must be one of")
        self.assertRegex(self.call("POST", path, operation, "?other=1").text, "unknown option")
        self.assertRegex(self.call("POST", path, operation, "?format=1").text,
                         "unknown value|must be one of")
