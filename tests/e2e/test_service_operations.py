"""Configuration, named grammars, logs, metrics, access and stopping."""

import contextlib
import http.client
import os
import re
import shutil
import signal
import ssl
import subprocess
import threading
import unittest

import serving
import support
from serving import SUM, exchange, json_lines, read_response, wait_until

FAST_ROUTE = "/v1/grammars/json/parse"
DEFAULT_FILE = support.ROOT / "config" / "vatparse.conf"


class Configuration(serving.TestCase):
    def max_body(self, **settings):
        self.serve(**settings)
        return read_response(self.begin(FAST_ROUTE, "", length=1 << 40)).error["setting"]

    def refusal(self, *flags, **environment):
        run = support.vatparse("serve", *flags, env={**os.environ, **environment}, timeout=30)
        self.assertEqual(run.status, 2)
        return run.stderr

    def test_flags_override_variables_which_override_the_file(self):
        file = self.write("a.conf", "[limits]\nmax_body = 1K  # small\n")
        variables = {"VATPARSE_MAX_BODY": "2K"}
        self.assertEqual(self.max_body(config=file), 1024)
        self.assertEqual(self.max_body(environment={"VATPARSE_CONFIG": str(file)}), 1024)
        self.assertEqual(self.max_body(config=file, environment=variables), 2048)
        self.assertEqual(self.max_body(config=file, environment=variables, max_body="3K"), 3072)

    def test_a_file_as_windows_saves_it(self):
        for encoding in ["utf-8-sig", "utf-16"]:
            file = self.write("a.conf", '[Limits]\r\n\tMax_Body = "2 KiB" \r\n'.encode(encoding))
            self.assertEqual(self.max_body(config=file), 2048)

    def test_the_default_file_and_the_manual_have_every_setting(self):
        described = re.findall(r"^  --([a-z-]+) .*?(?: \((\S+)\))?$",
                               support.vatparse("serve", "--help").stdout, re.M)
        defaults = {name.replace("-", "_"): value for name, value in described if name != "config"}
        self.assertEqual(dict(re.findall(r"^(\w+) = ?(.*)$", DEFAULT_FILE.read_text(), re.M)),
                         defaults)
        manual = (support.ROOT / "docs" / "service.md").read_text()
        self.assertEqual([name for name in defaults if f"`{name}`" not in manual], [])
        self.assertEqual(self.max_body(config=DEFAULT_FILE), 64 << 20)

    def test_a_bad_line_stops_start_up(self):
        for line, words in [
            ("max_bdoy = 1", 'did you mean "max_body"'),
            ("max_body = lots", "must be a size"),
            ("timeout_ms = 0", "from 1 to"),
            ("timeout_ms = 1.5", "milliseconds"),
            ("playground = perhaps", "true or false"),
            ("workers = 3", "already set on line 2"),
            ("max_body", "name = value"),
            ("listen = 127.0.0.1:99999", "HOST:PORT"),
            ("allocator = nothing", "nothing"),
            (f"grammar_dir = {self.folder}/absent", "No such file"),
            (f"token_file = {self.write('empty', '# none')}", "holds no token"),
            (f"tls_cert = {self.write('cert', '-----BEGIN')}", "tls_key"),
            ("cors_origins = example.com", "not an origin"),
        ]:
            with self.subTest(line):
                file = self.write("bad.conf", f"[server]\nworkers = 1\n{line}\n")
                self.assertRegex(self.refusal("--config", file), f"bad.conf:3: .*{words}")

    def test_a_bad_variable_flag_or_port_is_named(self):
        self.assertIn("VATPARSE_WORKERS: ", self.refusal(VATPARSE_WORKERS="many"))
        self.assertIn('did you mean "workers"', self.refusal("--wrokers", "1"))
        self.assertIn("a value must follow", self.refusal("--listen"))
        self.assertIn("in use", self.refusal("--listen", f"127.0.0.1:{self.serve().port}"))

    def test_another_allocator_gives_the_same_tree(self):
        self.assertEqual(self.serve(allocator="mimalloc").parse(SUM, "1+2").json,
                         self.serve().parse(SUM, "1+2").json)


class NamedGrammars(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.define("old")
        self.write("grammars/pair/L.g4", "lexer grammar L; A: 'a';")
        self.write("grammars/pair/P.g4", "parser grammar P; options { tokenVocab=L; } s: A;")
        self.write("grammars/README.md", "Not a grammar.")
        self.serve(grammar_dir=self.folder / "grammars")

    def define(self, rule):
        self.write("draft", f'{rule} ::= "a"').replace(self.write("grammars/.swap", "")
                                                       .with_name("word.ebnf"))

    def root_of(self, name):
        return self.server.post(f"/v1/grammars/{name}/parse", "a").json["tree"]["rule"]

    def test_files_and_folders_are_named(self):
        listed = self.server.get("/v1/grammars").json["grammars"]
        self.assertEqual({entry["name"]: entry["files"] for entry in listed
                          if entry["origin"] == "configured"},
                         {"pair": ["L.g4", "P.g4"], "word": ["word.ebnf"]})
        self.assertEqual((self.root_of("word"), self.root_of("pair")), ("old", "s"))

    def test_what_a_desktop_leaves_in_a_folder_is_no_grammar(self):
        self.write("grammars/pair/desktop.ini", "[.ShellClassInfo]")
        self.write("grammars/Thumbs.db", b"\xd0\xcf")
        self.server.reload()
        self.assertEqual(self.server.events("grammar_failed"), [])

    def test_a_reload_adds_and_removes(self):
        self.write("grammars/json.ebnf", 'mine ::= "a"')
        shutil.rmtree(self.folder / "grammars" / "pair")
        self.server.reload()
        self.assertEqual(self.root_of("json"), "mine")
        self.assert_error(self.server.get("/v1/grammars/pair"), 404, "unknown_grammar")
        self.assertEqual(self.server.parse(SUM, "1").status, 200)

    def test_a_broken_grammar_or_directory_keeps_the_old_version(self):
        self.write("grammars/word.ebnf", "\nnew ::= (")
        self.server.reload()
        (failure,) = self.server.await_events("grammar_failed")
        self.assertEqual((failure["grammar"], failure["result"]["error"]["line"]), ("word", 2))
        self.assertEqual(self.root_of("word"), "old")
        shutil.rmtree(self.folder / "grammars")
        self.server.reload()
        self.server.await_events("reload_failed")
        self.assertEqual(self.root_of("word"), "old")

    def test_reloads_under_load_drop_no_request(self):
        def versions_until_last(_):
            versions = [0]
            while versions[-1] != 5:
                versions.append(int(self.root_of("word").replace("old", "v0")[1:]))
            return versions

        clients = self.in_threads(4, versions_until_last)
        for version in range(1, 6):
            self.define(f"v{version}")
            self.server.reload()
        for client in clients:
            self.assertEqual(client.result(), sorted(client.result()))


class Observing(serving.TestCase):
    def test_the_access_log_has_ids_and_none_of_the_users_text(self):
        self.serve()
        given = self.server.post(FAST_ROUTE, "[secret", {"X-Request-Id": "trace-1"})
        made = self.server.post("/secret?secret", "secret", {"X-Request-Id": '"secret"'})
        self.server.parse('secret ::= "secret"', "secret", start="secrets")
        first, second, _ = self.server.await_events("request", 3)
        self.assertEqual(given.headers["X-Request-Id"], "trace-1")
        keys = ["request_id", "route", "status", "error", "bytes_in"]
        self.assertEqual([first[key] for key in keys],
                         ["trace-1", "/v1/grammars/{id}/parse", 422, "syntax", 7])
        self.assertEqual(second["request_id"], made.headers["X-Request-Id"])
        self.assertNotIn("secret", self.server.log_path.read_text())
        self.assertNotIn("secret", self.server.get("/metrics").text)

    def test_a_rotated_log_is_opened_again(self):
        log = self.folder / "access.log"
        self.serve(access_log=log)
        log.rename(self.folder / "access.log.1")
        self.server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: self.server.get("/readyz") and log.exists()
                   and "/readyz" in log.read_text(), "a line in the new file")

    def test_a_log_that_no_one_reads_loses_lines_and_not_requests(self):
        os.mkfifo(self.folder / "pipe")
        self.addCleanup(os.close, os.open(self.folder / "pipe", os.O_RDONLY | os.O_NONBLOCK))
        self.serve(access_log=self.folder / "pipe")
        with self.server.connect() as connection:
            statuses = {exchange(connection, "GET", "/healthz").status for _ in range(600)}
        self.assertEqual(statuses, {200})

    def test_metrics_count_what_happened(self):
        self.serve()
        for text in ["1", "2", "x"]:
            self.server.post(FAST_ROUTE, text)
        metric = self.server.metric
        self.assertEqual(metric("vatparse_requests_total", route="fast_parse", status=200), 2)
        self.assertEqual(metric("vatparse_request_duration_seconds_count", route="fast_parse"), 3)
        self.assertEqual(metric("vatparse_errors_total", kind="syntax"), 1)
        self.assertEqual(metric("vatparse_cache_hits_total"), 2)
        self.assertGreater(metric("vatparse_vat_rods_total", pool="calls"), 0)

    @unittest.skipUnless(shutil.which("promtool"), "promtool is not installed")
    def test_promtool_accepts_the_metrics(self):
        self.serve(max_body=1).post(FAST_ROUTE, "too long")
        check = subprocess.run(["promtool", "check", "metrics"], text=True, capture_output=True,
                               input=self.server.get("/metrics").text)
        self.assertEqual((check.returncode, check.stdout + check.stderr), (0, ""))


class Access(serving.TestCase):
    def test_tokens(self):
        self.serve(tokens="one, two", token_file=self.write("tokens", "# ours\r\nthree\r\n"))
        for header in ["Bearer one", "bearer two", "Bearer three"]:
            response = self.server.post(FAST_ROUTE, "1", {"Authorization": header})
            self.assertEqual(response.status, 200)
        for header in ["", "Bearer ", "Bearer on", "Bearer one,", "Basic one", "Bearer # ours"]:
            response = self.server.post(FAST_ROUTE, "1", {"Authorization": header})
            self.assert_error(response, 401, "unauthorized")
            self.assertEqual(response.headers["WWW-Authenticate"], "Bearer")
        paths = ["/healthz", "/readyz", "/openapi.json", "/metrics", "/v1/grammars"]
        self.assertEqual([self.server.get(path).status for path in paths], [200] * 3 + [401] * 2)

    def test_only_configured_origins_are_let_in(self):
        def allowed(method, origin):
            response = self.server.request(method, FAST_ROUTE, None, {"Origin": origin})
            return response.headers["Access-Control-Allow-Origin"]

        ours = "https://app.example.com"
        self.serve()
        self.assertIsNone(allowed("POST", ours))
        self.serve(cors_origins=f"http://localhost:3000, {ours}/")
        for method in ["POST", "OPTIONS"]:
            self.assertEqual(allowed(method, ours), ours)
            self.assertIsNone(allowed(method, ours + ".example.net"))

    def test_listening_publicly_with_no_token_is_warned_of(self):
        for settings, warnings in [({}, 0), ({"listen": ":0"}, 1),
                                   ({"listen": ":0", "tokens": "t"}, 0)]:
            self.serve(**settings).stop()
            self.assertEqual(len(self.server.events("public_without_token")), warnings)

    def test_tls(self):
        cert, key = self.folder / "cert.pem", self.folder / "key.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-nodes", "-subj", "/CN=test",
                        "-pkeyopt", "ec_paramgen_curve:P-256", "-out", cert, "-keyout", key,
                        "-addext", "subjectAltName=IP:127.0.0.1"], check=True, capture_output=True)
        self.serve(tls_cert=cert, tls_key=key)
        trust = ssl.create_default_context(cafile=cert)
        with contextlib.closing(http.client.HTTPSConnection(
                "127.0.0.1", self.server.port, context=trust, timeout=serving.PATIENCE)) as client:
            for text in ["1", f'"{"a" * 300000}"']:
                tree = exchange(client, "POST", FAST_ROUTE, text).json["tree"]
                self.assertEqual(tree["children"][0]["text"], text)
        with self.assertRaises((OSError, http.client.HTTPException)):
            self.server.get("/healthz")


class Stopping(serving.TestCase):
    def terminate(self):
        self.server.process.terminate()
        self.server.await_events("stopping")

    def test_work_in_hand_is_finished_and_new_work_refused(self):
        self.serve()
        upload = self.begin(FAST_ROUTE, "[1", length=3)
        self.server.await_metric("vatparse_requests_in_flight", 1)
        self.terminate()
        self.assertEqual([self.server.get(path).status for path in ("/readyz", "/healthz")],
                         [503, 200])
        self.assert_error(self.server.post(FAST_ROUTE, "1"), 503, "overloaded", "stopping")
        upload.sendall(b"]")
        self.assertEqual(read_response(upload).status, 200)

    def test_draining_takes_work_while_not_ready(self):
        self.serve(drain_ms=3600000)
        self.terminate()
        self.assertEqual(self.server.get("/readyz").status, 503)
        self.assertEqual(self.server.post(FAST_ROUTE, "1").status, 200)
        self.server.process.send_signal(signal.SIGINT)

    def test_a_job_that_outlasts_the_shutdown_is_answered(self):
        self.serve(timeout_ms=3600000, shutdown_timeout_ms=100)
        (client,) = self.occupy(1)
        self.terminate()
        self.assert_limit(read_response(client), 503, "shutdown_timeout_ms", 100)

    def test_no_accepted_request_is_lost_under_load(self):
        """Every request that the log shows as taken reached its client whole."""
        self.serve()
        batch = json_lines({"id": n, "input": "[1, 2]"} for n in range(300))
        under_way = threading.Barrier(9)

        def call_until_refused(index):
            path, body = ("/v1/grammars/json/batch", batch) if index % 2 else (FAST_ROUTE, "[1]")
            answered = []
            with contextlib.suppress(ConnectionError), self.server.connect() as connection:
                while (response := exchange(connection, "POST", path, body)).status == 200:
                    self.assertEqual(len(response.lines), len(body.splitlines()))
                    answered.append(response.headers["X-Request-Id"])
                    if len(answered) == 3:
                        under_way.wait(serving.PATIENCE)
            return answered

        clients = self.in_threads(8, call_until_refused)
        under_way.wait(serving.PATIENCE)
        self.server.get("/healthz")
        self.server.stop()
        taken = [line["request_id"] for line in self.server.events("request")
                 if line["status"] != 503 and line["method"] == "POST"]
        self.assertCountEqual(sum((client.result() for client in clients), []), taken)
