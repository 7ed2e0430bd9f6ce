"""Every route, with good requests and bad."""

import json
import random
import subprocess
from urllib.parse import urlencode

import serving
from serving import SUM, json_lines

TREE = ["sum", ["num", "1"], "+", ["num", "2"]]
LEXER = "lexer grammar L; A: 'a'; B: 'b';"
PARSER = "parser grammar P; options { tokenVocab=L; } s: A B;"


def multipart(*parts):
    """The body and the headers of a form of (name, file name or None, bytes)."""
    body = b""
    for name, file, value in parts:
        named = f'name="{name}"' + (f'; filename="{file}"' if file else "")
        body += f"--cut\r\nContent-Disposition: form-data; {named}\r\n\r\n".encode()
        body += value + b"\r\n"
    return body + b"--cut--\r\n", {"Content-Type": "multipart/form-data; boundary=cut"}


class Routes(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.serve()


class Parse(Routes):
    def test_the_greeting_has_a_curl_line_that_returns_a_tree(self):
        self.server.process.stdout.readline()
        command = self.server.process.stdout.readline().decode().replace("curl", "curl -s", 1)
        answer = subprocess.run(command, shell=True, capture_output=True, check=True).stdout
        self.assertEqual(json.loads(answer)["tree"]["rule"], "sum")

    def test_the_service_and_the_command_line_agree(self):
        for text in ["1+2", "1+", "", "1+é"]:
            self.assertEqual(self.server.parse(SUM, text).json,
                             self.parse("sum.ebnf", SUM, text).result)

    def test_every_way_of_sending_fields(self):
        fields = {"grammar": SUM, "input": "1+2", "format": "compact"}
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        ways = {
            "JSON": (fields, None),
            "JSON that curl labels a form": (json.dumps(fields), form),
            "JSON with a byte-order mark": (json.dumps(fields).encode("utf-8-sig"), None),
            "JSON in UTF-16": (json.dumps(fields).encode("utf-16"), None),
            "JSON in chunks": ([bytes([byte]) for byte in json.dumps(fields).encode()], None),
            "a form": (urlencode(fields), form),
            "multipart": multipart(*((key, None, text.encode()) for key, text in fields.items())),
        }
        for way, (body, headers) in ways.items():
            with self.subTest(way):
                self.assertEqual(self.server.post("/v1/parse", body, headers).json["tree"], TREE)

    def test_a_grammar_of_several_files(self):
        tree = ["s", ["A", "a"], ["B", "b"]]
        files = {"L.g4": LEXER, "P.g4": PARSER}
        self.assertEqual(self.server.parse(files, "ab", format="compact").json["tree"], tree)
        form = multipart(*(("grammar", name, text.encode()) for name, text in files.items()),
                         ("input", "doc", b"ab"))
        self.assertEqual(self.server.post("/v1/parse?format=compact", *form).json["tree"], tree)

    def test_multipart_keeps_empty_large_and_binary_parts(self):
        for text in [b"", b"\r\n--cu" * 20000, bytes(range(256))]:
            form = multipart(("input", "doc", text), ("grammar", "g.ebnf", b"s ::= [#x0-#xFF]*"))
            answer = self.server.post("/v1/parse?encoding=bytes&leaf=s", *form).json
            self.assertEqual(answer["tree"]["text"].encode("latin-1"), text)

    def test_escapes_in_json_are_read(self):
        text = 'a"\\/\b\f\n\r\t\0é€😀'
        answer = self.server.parse("s ::= [#x0-#x10FFFF]*", text, leaf=["s"]).json
        self.assertEqual(answer["tree"]["text"], text)
        self.assert_error(self.server.parse(SUM, "\ud800"), 422, "encoding")

    def test_random_strings_are_read_as_python_wrote_them(self):
        chance = random.Random(1)
        alphabet = 'u0d8"\\/\n\0\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff'
        texts = ["".join(chance.choices(alphabet, k=chance.randrange(1, 70))) for _ in range(1000)]
        body = "\n".join(json.dumps({"input": text}, ensure_ascii=chance.random() < 0.5)
                         for text in texts)
        path = self.server.register("s ::= [#x0-#x10FFFF]*", leaf="s") + "/batch"
        lines = self.server.post(path, body).lines
        self.assertEqual([line["tree"]["text"] for line in lines], texts)

    def test_options_choose_among_a_grammars_variants(self):
        for _ in range(2):
            for options, tree in [({}, TREE),
                                  ({"drop": ["num"]}, ["sum", "+"]),
                                  ({"anonymous": "drop"}, ["sum", ["num", "1"], ["num", "2"]]),
                                  ({"drop": None}, TREE)]:
                answer = self.server.parse(SUM, "1+2", format="compact", **options).json
                self.assertEqual(answer["tree"], tree)
            self.assertNotIn("tree", self.server.parse(SUM, "1+2", format="none").json)

    def test_documents_have_their_own_types_and_cannot_run_in_a_browser(self):
        response = self.server.parse(SUM, "1", format="xml")
        self.assertIn("xml", response.headers["Content-Type"])
        self.assertIn("default-src 'none'", response.headers["Content-Security-Policy"])
        failure = self.server.parse(SUM, "x", format="xml")
        self.assertEqual(failure.headers["Content-Type"], "application/json")

    def test_a_grammars_error_has_its_place_each_time(self):
        for _ in range(2):
            response = self.server.parse({"g.ebnf": 's ::= "a"\n  | t'}, "a")
            self.assert_error(response, 400, "grammar")
            self.assertEqual([response.error[key] for key in ("file", "line", "column")],
                             ["g.ebnf", 2, 5])

    def test_bad_requests_say_what_is_wrong(self):
        good = {"grammar": SUM, "input": "1"}
        for body, words in [
            ("", '"grammar"'),
            ('{"grammar": }', "line 1, column 13"),
            ("[1]", "not a JSON object"),
            ({"grammar": SUM}, '"input" is missing'),
            ({**good, "input": 1}, '"input" must be a string'),
            ({**good, "grammar": [SUM]}, '"grammar" must be'),
            ({**good, "grammar_id": "json"}, "not both"),
            ({**good, "fromat": "xml"}, "format"),
            ({**good, "inptu": "1"}, "input"),
            ({**good, "format": "xlm"}, "xml"),
            ({**good, "drop": ["nmu"]}, "num"),
            ({**good, "drop": [1]}, "strings alone"),
            ({**good, "timeout_ms": -1}, "timeout_ms"),
            ({**good, "cursor": 1}, "takes no"),
            ('{"input": "1", "input": "2"}', "twice"),
        ]:
            with self.subTest(body):
                self.assert_error(self.server.post("/v1/parse", body), 400, "request", words)
        body, headers = multipart(("input", None, b"1"))
        self.assert_error(self.server.post("/v1/parse", body[:-12], headers), 400, "request", "cut")

    def test_http_has_words_for_some_mistakes(self):
        self.assert_error(self.server.post("/v1/pares", ""), 404, "request", "/v1/parse")
        wrong_method = self.server.get("/v1/parse")
        self.assert_error(wrong_method, 405, "request", "POST")
        self.assertEqual(wrong_method.headers["Allow"], "POST, OPTIONS")
        for headers in [{"Content-Type": "text/xml"}, {"Content-Encoding": "gzip"}]:
            self.assert_error(self.server.post("/v1/parse", "<a/>", headers), 415, "request")

    def test_a_connection_outlives_errors_and_takes_pipelined_requests(self):
        with self.server.connect() as connection:
            for path, status in [("/v1/grammars/json/parse", 422), ("/nowhere", 404)] * 2:
                response = serving.exchange(connection, "POST", path, "x")
                self.assertEqual((response.status, response.headers["Connection"]), (status, None))
        request = b"POST /v1/grammars/json/parse HTTP/1.1\r\nHost: test\r\nContent-Length: 1\r\n"
        client = self.send((request + b"\r\n1") * 2 + request + b"Connection: close\r\n\r\n1")
        with client.makefile("rb") as answers:
            self.assertEqual(answers.read().count(b'{"ok":true'), 3)

    def test_input_nested_deeply(self):
        depth = 100000
        response = self.server.post("/v1/grammars/json/parse?format=compact",
                                    "[" * depth + "]" * depth)
        self.assertEqual(response.text.count('["array"'), depth)


class Grammars(Routes):
    def test_a_posted_grammar_is_known_by_its_id_on_every_route(self):
        added = self.server.post("/v1/grammars", {"grammar": SUM + '\nidle ::= "x"'}).json
        self.assertEqual([warning["line"] for warning in added["warnings"]], [4])
        path = "/v1/grammars/" + added["id"]
        described = self.server.get(path).json
        self.assertEqual(described["rules"], ["sum", "num", "idle"])
        self.assertEqual(described["warnings"], added["warnings"])
        self.assertEqual(self.server.post(path + "/parse?format=compact", "1+2").json["tree"], TREE)
        fields = {"grammar_id": added["id"], "input": "1+2", "format": "compact"}
        self.assertEqual(self.server.post("/v1/parse", fields).json["tree"], TREE)

    def test_replicas_agree_on_ids(self):
        first = self.server.register(SUM)
        self.assertRegex(first, "/[0-9a-f]{64}$")
        self.assertEqual(self.serve().register(SUM), first)
        self.assertNotEqual(self.server.register(SUM + " "), first)

    def test_options_posted_with_a_grammar_are_its_defaults(self):
        path = self.server.register(SUM, start="num")
        self.assertNotEqual(path, self.server.register(SUM))
        self.assertEqual(self.server.post(path + "/parse", "1+2").status, 422)
        self.assertEqual(self.server.post(path + "/parse?start=sum", "1+2").status, 200)

    def test_bundled_grammars_serve_by_name_and_by_id(self):
        entries = self.server.get("/v1/grammars").json["grammars"]
        listed = {entry["name"]: entry for entry in entries}
        self.assertEqual(listed["json"]["origin"], "bundled")
        for name in ["json", listed["json"]["id"]]:
            answer = self.server.post(f"/v1/grammars/{name}/parse?format=summary", "[1,2]").json
            self.assertEqual(answer["nodes"]["number"], 2)

    def test_unknown_grammars(self):
        self.assert_error(self.server.get("/v1/grammars/jsno"), 404, "unknown_grammar", '"json"')
        self.assert_error(self.server.post(f"/v1/grammars/{'0' * 64}/batch", ""), 404,
                          "unknown_grammar", "post the grammar again")

    def test_a_list_in_a_query_may_come_in_parts(self):
        path = "/v1/grammars/json/parse?format=compact&drop=number&drop=string"
        self.assertEqual(self.server.post(path, '[1,"a",null]').json["tree"],
                         ["json", ["array", ["literal", "null"]]])

    def test_a_new_grammar_on_many_connections_compiles_once(self):
        grammar = "".join(f'r{n} ::= "{n}" r{n + 1}?\n' for n in range(2000)) + 'r2000 ::= "."'
        clients = [self.begin("/v1/parse", {"grammar": grammar, "input": "01"}) for _ in range(16)]
        self.assertEqual({serving.read_response(client).status for client in clients}, {200})
        self.assertEqual(self.server.metric("vatparse_cache_misses_total"), 1)

    def test_completion(self):
        path = self.server.register('s ::= "é(" ("yes" | "no") ")"') + "/complete"
        at_end = self.server.post(path, "é(").json
        self.assertEqual((at_end["complete"], at_end["literals"]), (False, ["no", "yes"]))
        self.assertEqual(at_end["open"], [{"rule": "s", "start": 0}])
        fields = {"input": "é(no)", "cursor": 2, "offsets": "char"}
        self.assertEqual(self.server.post(path, fields).json["literals"], ["no", "yes"])
        self.assertEqual(self.server.post(path + "?cursor=5", "é(no").json["literals"], [")"])
        self.assert_error(self.server.post(path, "x"), 422, "syntax")
        self.assert_error(self.server.post(path + "?cursor=end", ""), 400, "request", "cursor")


class Batch(Routes):
    def batch(self, body, query=""):
        return self.server.post(f"/v1/grammars/json/batch?format=compact{query}", body)

    def test_results_come_in_order_from_every_worker(self):
        texts = [json.dumps([n] * (n % 50)) for n in range(3000)]
        response = self.batch(json_lines({"id": n, "input": text} for n, text in enumerate(texts)))
        self.assertEqual(response.headers["Transfer-Encoding"], "chunked")
        self.assertEqual([(line["id"], line["tree"][1][1:]) for line in response.lines],
                         [(n, [["number", str(n)]] * (n % 50)) for n in range(3000)])
        for worker in "01":
            self.assertGreater(
                self.server.metric("vatparse_worker_tasks_total", pool="batches", worker=worker), 0)

    def test_a_bad_line_gets_its_own_error(self):
        body = ('\ufeff{"id": "a", "input": "1"}\r\n\r\nnot JSON\n{"id": {"k": 2}, "input": "["}\n'
                '{"id": 3}\n').encode() + b'\xff\n{"input": "1", "other": []}'
        lines = self.batch(body).lines
        self.assertEqual([(line["id"], line["ok"] or line["error"]["kind"]) for line in lines],
                         [("a", True), (None, "request"), ({"k": 2}, "syntax"), (3, "request"),
                          (None, "request"), (None, True)])
        self.assertIn("line 3", lines[1]["error"]["message"])

    def test_an_empty_batch_and_a_bad_option(self):
        self.assertEqual((self.batch("").status, self.batch("\n\n").text), (200, ""))
        self.assert_error(self.batch("", "&start=nothing"), 400, "request", "nothing")

    def test_limits_hold_for_each_line(self):
        path = self.server.register(serving.ENDLESS["grammar"], engine="chart")
        body = json_lines({"input": text} for text in ["a", serving.ENDLESS["input"], "aa"])
        lines = self.server.post(path + "/batch?timeout_ms=500&format=none", body).lines
        self.assertEqual([line["ok"] or line["error"]["limit"] for line in lines],
                         [True, "timeout_ms", True])
