"""Request bodies as clients send them and as people save them."""

import json

import serving

FORM = "multipart/form-data"
FAST = "/v1/grammars/json/parse"
TREE = ["json", ["string", '"é"']]
FIELDS = {"grammar": "json", "input": '"é"', "format": "compact"}
JSON = json.dumps(FIELDS, ensure_ascii=False)


def form(fields=FIELDS, named='name="{}"', newline="\r\n", end="--cut--\r\n"):
    parts = (f"--cut{newline}Content-Disposition: form-data; {named.format(name)}{newline * 2}"
             f"{value}{newline}" for name, value in fields.items())
    return "".join(parts) + end


class Bodies(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.serve()

    def post(self, body, content_type="application/x-www-form-urlencoded", path="/v1/parse"):
        return self.server.post(path, body, {"Content-Type": content_type})

    def test_forms_as_clients_write_them(self):
        for body, parameters in [
            (form(), 'boundary="cut"'),
            (form(), "Boundary=cut; charset=UTF-8"),
            (form(), "charset=UTF-8;boundary=cut"),
            (form(named="name={}"), "boundary=cut"),
            (form(named='note="a;name=\\"b"; NAME="{}"'), "boundary=cut"),
            (form(newline="\n", end="--cut--"), "boundary=cut"),
            (form().replace("--cut\r", "--cut \t\r"), "boundary=cut"),
            ("preamble\r\n" + form() + "epilogue", "boundary=cut"),
        ]:
            with self.subTest(body=body, parameters=parameters):
                self.assertEqual(self.post(body, f"{FORM}; {parameters}").json.get("tree"), TREE)

    def test_the_fast_route_takes_a_form_and_any_other_type_as_the_input(self):
        sent = form({"input": '"é"', "format": "compact"})
        self.assertEqual(self.post(sent, f"{FORM}; boundary=cut", FAST).json["tree"], TREE)
        self.assert_error(self.post(form(), f"{FORM}; boundary=cut", FAST),
                          400, "request", 'takes no "grammar"')
        self.assert_error(self.post(sent, "multipart/mixed; boundary=cut", FAST), 422, "syntax")
        self.assertEqual(self.post('{"input": "1"}', "application/json", FAST).json["tree"]["end"],
                         14)

    def test_a_part_keeps_what_only_begins_like_a_boundary(self):
        for text in "a\r\n--cutlery\r\n--cut--x", "\r", "\r\n":
            fields = {"grammar": "s ::= [#x0-#xFF]*", "input": text, "format": "compact"}
            self.assertEqual(self.post(form(fields), f"{FORM}; boundary=cut").json["tree"],
                             ["s", text])

    def test_forms_that_cannot_be_read(self):
        encoded = 'name="{}"\r\nContent-Transfer-Encoding: base64'
        for body, parameters, words in [
            (form(), "", "must give its boundary"),
            (form(), "boundary=" + "x" * 71, "at most 70"),
            (form(), "boundary=other", "does not have"),
            ("", "boundary=cut", "does not have"),
            (form(end=""), "boundary=cut", "cut short"),
            (form(end="--cut"), "boundary=cut", "cut short"),
            (form(named='name="{}'), "boundary=cut", "no name"),
            (form(named=encoded), "boundary=cut", "base64"),
            (form(named="x" * 40000), "boundary=cut", "headers"),
            (form({"drop": "value"}, end="") * 1100 + "--cut--", "boundary=cut", "1088 parts"),
        ]:
            with self.subTest(words):
                self.assert_error(self.post(body, f"{FORM}; {parameters}"), 400, "request", words)

    def test_saved_bodies_give_the_clean_result(self):
        for body in [JSON.encode("utf-8-sig"), JSON.encode("utf-16"), f"\r\n\t{JSON} \r\n\r\n",
                     JSON[:-1] + ', "timeout_ms": 5000.0}',
                     "\ufeffgrammar=json&&input=%22%C3%A9%22&format=compact&"]:
            self.assertEqual(self.post(body).json.get("tree"), TREE)

    def test_json_that_was_spoilt_has_its_cause_named(self):
        for body, words in [
            (JSON.encode("utf-16-le"), "UTF-16"),
            (JSON.encode("utf-16-be"), "UTF-16"),
            (JSON.encode("latin-1"), "legacy encoding"),
            (JSON.replace(" ", "\xa0"), "no-break space"),
            (JSON.replace('"input"', "“input”"), "curly quote"),
            (JSON[:-1] + ",\n}", "no comma after the last"),
            (f"```json\n{JSON}\n```", "Markdown fence"),
            (f"'{JSON}'", "single quote"),
            ('{"grammar": "s ::= a\na ::= #x61", "input": "a"}', "line break"),
        ]:
            with self.subTest(words):
                self.assert_error(self.post(body), 400, "request", words)

    def test_a_charset_is_the_default_encoding_of_an_input(self):
        for charset, query, encoding in [("ISO-8859-1", "", "latin-1"), ("UTF-8", "", "utf-16"),
                                         ("ISO-8859-1", "&encoding=utf-8", "utf-8")]:
            response = self.post('"é"'.encode(encoding), f"text/plain; charset={charset}",
                                 f"{FAST}?format=compact{query}")
            self.assertEqual(response.json.get("tree"), TREE)

    def test_a_body_of_doubtful_length_ends_its_connection(self):
        for headers, status in [("Content-Length: 1\r\nContent-Length: 2", 400),
                                ("Transfer-Encoding: chunked\r\nContent-Length: 2", 400),
                                ("Transfer-Encoding: gzip, chunked", 400),
                                (f"Content-Length: {2**64 - 1}", 413)]:
            with self.subTest(headers):
                client = self.send(f"POST {FAST} HTTP/1.1\r\nHost: a\r\n{headers}\r\n\r\n".encode())
                self.assertEqual(serving.read_response(client).status, status)
                self.assertEqual(client.recv(1), b"")

    def test_a_list_in_endless_parts_is_refused(self):
        self.assert_error(self.post("drop=a&" * 500000), 400, "request", "too long")

    def test_a_query_after_a_zero_byte_is_kept_whole(self):
        head = f"POST {FAST}\0?start={'a' * 20000} HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n"
        response = serving.read_response(self.send(f"{head}\r\n1".encode()))
        self.assertEqual(response.status, 400)
        self.assertEqual(self.server.get("/healthz").status, 200)

    def test_a_target_may_be_a_whole_url(self):
        self.assertEqual(self.server.get(f"{self.server.url}/healthz").status, 200)
