"""Each limit, clients that go away or stall, and overload."""

import contextlib
import http.client
import json
import socket
import struct
import time

import serving
from serving import ENDLESS, SUM, json_lines, read_response, wait_until

MIB = 1 << 20
FAST_ROUTE = "/v1/grammars/json/parse"
WIDE = json.dumps([0] * 500000)


class Sizes(serving.TestCase):
    def test_max_body(self):
        self.serve(max_body="1K")
        self.assertEqual(self.server.post(FAST_ROUTE, "1" * 1024).status, 200)
        for body in ["1" * 1025, "1" * 4 * MIB, [b"1" * 600] * 3]:
            self.assert_limit(self.server.post(FAST_ROUTE, body), 413, "max_body", 1024)

    def test_a_body_is_refused_before_it_is_sent(self):
        self.serve()
        response = read_response(self.begin(FAST_ROUTE, "", length=64 * MIB + 1))
        self.assert_limit(response, 413, "max_body", 64 * MIB)

    def test_max_grammar(self):
        self.serve(max_grammar=100)
        self.assertEqual(self.server.parse(SUM.ljust(100), "1").status, 200)
        self.assert_limit(self.server.parse(SUM.ljust(101), "1"), 413, "max_grammar", 100)

    def test_max_nesting(self):
        self.serve(max_nesting=20)
        response = self.server.parse("s ::= " + "(" * 100000 + '"a"' + ")" * 100000, "a")
        self.assert_limit(response, 422, "max_nesting", 20)

    def test_the_cache_is_bounded_and_forgets_the_least_used(self):
        self.serve(cache_size="2M")
        kept, forgotten = self.server.register(SUM), self.server.register(SUM + " ")
        for n in range(60):
            self.server.register(f's ::= "{n}"' + " " * 20000)
            self.assertEqual(self.server.post(kept + "/parse", "1").status, 200)
        self.assert_error(self.server.get(forgotten), 404, "unknown_grammar")
        self.assertLessEqual(self.server.metric("vatparse_cache_bytes"), 2 * MIB)
        self.assert_limit(self.server.post("/v1/grammars", {"grammar": SUM + " " * 2 * MIB}),
                          413, "cache_size", 2 * MIB)

    def test_the_cache_counts_what_a_job_adds_to_a_grammar(self):
        self.serve()
        path = self.server.register(SUM)
        compiled = self.server.metric("vatparse_cache_bytes")
        self.assertEqual(self.server.post(path + "/complete", "1+").status, 200)
        wait_until(lambda: self.server.metric("vatparse_cache_bytes") > compiled, "the growth")


class Jobs(serving.TestCase):
    def test_a_request_may_lower_the_deadline_and_not_raise_it(self):
        self.serve(timeout_ms=300)
        for asked, setting in [(None, 300), (100, 100), (3600000, 300), (0, 300)]:
            response = self.server.post("/v1/parse", {**ENDLESS, "timeout_ms": asked})
            self.assert_limit(response, 422, "timeout_ms", setting)

    def test_the_deadline_stops_every_engine(self):
        engines = self.serve().get("/openapi.json").json["components"]["parameters"]["engine"]
        terms, pairs = "1+" * 2000000 + "1", "S -> S S | '1'"
        jobs = {"auto": (SUM, terms), "descent": (SUM, terms), "chart": (SUM, terms),
                "packrat": ("s <- n ('+' n)*\nn <- '1'", terms), "cnf": (pairs, "1 " * 200000),
                "lalr": ('start: N ("+" N)*\nN: "1"', terms), "binding": ("apl", terms),
                "linear": ("calc", terms), "esperas": ("lambda", "(λx.x x x) (λx.x x x)")}
        for engine in engines["schema"]["enum"]:
            with self.subTest(engine):
                grammar, text = jobs[engine]
                path = self.server.register(grammar, engine=engine) + "/parse?timeout_ms=3"
                self.assert_limit(self.server.post(path, text), 422, "timeout_ms", 3)

    def test_the_deadline_covers_compiling_and_writing(self):
        self.serve()
        grammar = "".join(f'r{n} ::= "{n}" r{n + 1}?\n' for n in range(100000)) + 'r100000 ::= "."'
        response = self.server.post("/v1/grammars", {"grammar": grammar, "timeout_ms": 5})
        self.assert_limit(response, 422, "timeout_ms", 5)
        response = self.server.parse('s ::= s s | "a"', "a" * 30, trees="all", max_trees=10**9,
                                     timeout_ms=200)
        self.assert_limit(response, 422, "timeout_ms", 200)

    def test_max_memory(self):
        self.serve(max_memory="6M")
        for query, setting in [("", 6 * MIB), ("?max_memory=1G", 6 * MIB),
                               ("?max_memory=3M", 3 * MIB)]:
            response = self.server.post(FAST_ROUTE + query, WIDE)
            self.assert_limit(response, 422, "max_memory", setting)
        self.assertEqual(self.server.post(FAST_ROUTE, "[]").status, 200)

    def test_max_memory_covers_the_written_result(self):
        self.serve(max_memory="16M")
        name = "n" * 1000
        grammar = f's ::= {name}*\n{name} ::= "a"'
        self.assertEqual(self.server.parse(grammar, "a" * 20000, format="summary").status, 200)
        self.assert_limit(self.server.parse(grammar, "a" * 20000), 422, "max_memory", 16 * MIB)

    def test_max_total_memory_is_held_to_what_there_is(self):
        self.serve(max_total_memory="60000G")
        self.assertTrue(any("max_total_memory" in event["message"]
                            for event in self.server.await_events("limit_lowered")))

    def test_max_total_memory_covers_jobs_and_bodies(self):
        self.serve(max_total_memory="16M")
        self.assert_limit(self.server.post(FAST_ROUTE, WIDE), 503, "max_total_memory", 16 * MIB)
        self.assert_limit(read_response(self.begin(FAST_ROUTE, "", length=17 * MIB)),
                          413, "max_total_memory", 16 * MIB)

        holder = self.begin(FAST_ROUTE, " " * 9 * MIB, length=9 * MIB + 1)
        wait_until(lambda: self.server.metric("vatparse_memory_bytes") > 9 * MIB, "the body")
        self.assert_limit(self.server.post(FAST_ROUTE, " " * 8 * MIB + "1"),
                          503, "max_total_memory", 16 * MIB)
        holder.close()
        self.server.await_metric("vatparse_requests_in_flight", 0)
        self.assertEqual(self.server.post(FAST_ROUTE, " " * 8 * MIB + "1").status, 200)

    def test_memory_returns_after_good_and_bad_requests(self):
        self.serve()
        requests = [(FAST_ROUTE, "[1, {}]"), (FAST_ROUTE, "[1, {"), (FAST_ROUTE, b"\xff"),
                    (FAST_ROUTE + "?max_memory=1M", json.dumps([0] * 70000)), ("/v1/parse", "{"),
                    ("/v1/parse", {"grammar": "s ::= (", "input": ""}),
                    ("/v1/grammars/json/batch", '{"input": "1"}\n?')]

        def memory_after(rounds):
            with self.server.connect() as connection:
                for path, body in requests * rounds:
                    serving.exchange(connection, "POST", path, body)
            self.server.await_metric("vatparse_requests_in_flight", 0)
            return self.server.metric("vatparse_memory_bytes")

        self.assertEqual(memory_after(1), memory_after(20))
        self.assertEqual(self.server.metric("vatparse_vat_pages_in_use"), 0)


class Clients(serving.TestCase):
    def test_a_client_that_goes_away_cancels_its_job(self):
        self.serve(timeout_ms=3600000)
        (client,) = self.occupy(1)
        client.close()
        self.server.await_metric("vatparse_errors_total", 1, kind="cancelled")
        self.assertEqual(self.server.metric("vatparse_worker_busy"), 0)
        self.assertEqual(self.server.metric("vatparse_vat_pages_in_use"), 0)

    def test_a_connection_may_be_reset_at_any_moment_of_its_job(self):
        self.serve(timeout_ms=3600000)
        path = self.server.register(ENDLESS["grammar"]) + "/parse?engine=chart&start=s&format=none"
        for step in range(60):
            client = self.begin(path, "a" * 5000)
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            time.sleep(step / 10000)
            client.close()
        self.server.await_metric("vatparse_connections", 1)
        self.server.await_metric("vatparse_requests_in_flight", 0)
        self.assertGreater(self.server.metric("vatparse_requests_total", status=499), 0)
        self.assertEqual(self.server.metric("vatparse_vat_pages_in_use"), 0)

    def test_an_idle_connection_is_closed(self):
        self.serve(idle_timeout_ms=200)
        silent, finished = self.send(), self.begin(FAST_ROUTE, "1")
        self.assertEqual(read_response(finished).status, 200)
        self.assertEqual((silent.recv(1), finished.recv(1)), (b"", b""))

    def test_a_slow_sender_is_told_and_cut_off(self):
        self.serve(slow_client_ms=300)
        for client in [self.send(b"POST /v1/parse HTTP/1.1\r\nHost: te"),
                       self.begin(FAST_ROUTE, "[", length=100)]:
            self.assert_limit(read_response(client), 408, "slow_client_ms", 300)

    def test_a_slow_reader_is_cut_off(self):
        self.serve(slow_client_ms=200)
        self.begin(FAST_ROUTE, WIDE)
        self.server.await_metric("vatparse_limit_hits_total", 1, limit="slow_client_ms")
        self.server.await_metric("vatparse_requests_in_flight", 0)

    def test_a_reader_that_keeps_up_may_take_longer_than_that(self):
        self.serve(slow_client_ms=1000, min_rate="1K")
        with contextlib.closing(http.client.HTTPResponse(self.begin(FAST_ROUTE, WIDE))) as response:
            response.begin()
            for _ in range(15):
                time.sleep(0.1)
                response.read(MIB // 2)
            self.assertTrue(response.read().endswith(b"]}}\n"))

    def test_a_batch_runs_no_further_than_its_client_reads(self):
        self.serve()
        name = "n" * 1000
        path = self.server.register(f's ::= {name}*\n{name} ::= "a"') + "/batch"
        client = self.begin(path, json_lines([{"input": "a" * 100}] * 20000))
        done = [-1.0]

        def has_stalled():
            done.append(self.server.metric("vatparse_batch_lines_total"))
            return 0 < done[-1] and len(set(done[-10:])) == 1

        wait_until(has_stalled, "the batch to wait for its reader")
        self.assertLess(done[-1], 1000)
        self.assertLess(self.server.metric("vatparse_memory_bytes"), 32 * MIB)
        client.close()
        self.server.await_metric("vatparse_requests_in_flight", 0)

    def test_nonsense_harms_no_one(self):
        self.serve(idle_timeout_ms=500, slow_client_ms=500)
        start = f"POST {FAST_ROUTE} HTTP/1.1\r\nHost: test\r\n".encode()
        for data in [b"\0\xff\r\n\r\n", b"GET /" + b"a" * 40000,
                     b"GET /%00%ff?%00=%00 HTTP/1.0\r\n\r\n", start + b"Content-Length: x\r\n\r\n",
                     start + b"Transfer-Encoding: chunked\r\n\r\n1\r\n[\r\nzz\r\n",
                     start + b"Content-Length: 9\r\n\r\n["]:
            self.send(data).shutdown(socket.SHUT_WR)
        self.server.await_metric("vatparse_connections", 1)
        self.assertEqual(self.server.post(FAST_ROUTE, "1").status, 200)


class Load(serving.TestCase):
    def test_a_full_queue_refuses_at_once_and_recovers(self):
        self.serve(timeout_ms=3600000, max_queue=1)
        holders = self.occupy(2)
        queued = self.begin(FAST_ROUTE, "1")
        self.server.await_metric("vatparse_queue_depth", 1)
        for body in ["1", " " * MIB]:
            self.assert_limit(self.server.post(FAST_ROUTE, body), 503, "max_queue", 1)
        self.assertEqual(self.server.get("/healthz").status, 200)
        for holder in holders:
            holder.close()
        self.assertEqual(read_response(queued).status, 200)

    def test_max_connections(self):
        self.serve(max_connections=2)
        holders = [self.begin(FAST_ROUTE, "1") for _ in range(2)]
        self.assertEqual([read_response(holder).status for holder in holders], [200, 200])
        self.assert_limit(self.server.post(FAST_ROUTE, "1"), 503, "max_connections", 2)
        self.assertEqual(self.server.get("/healthz").status, 200)
        holders[0].close()
        wait_until(lambda: self.server.post(FAST_ROUTE, "1").status == 200, "a free place")

    def test_small_requests_pass_a_long_job(self):
        self.serve(timeout_ms=3600000)
        self.occupy(1)
        clients = [self.begin(FAST_ROUTE, "1") for _ in range(20)]
        self.assertEqual({read_response(client).status for client in clients}, {200})

    def test_a_batch_does_not_starve_them_and_ends_with_its_client(self):
        self.serve(timeout_ms=3600000)
        path = self.server.register(ENDLESS["grammar"], engine="chart") + "/batch?format=none"
        client = self.begin(path, json_lines([{"input": ENDLESS["input"]}] * 20))
        self.server.await_metric("vatparse_worker_busy", 2, pool="batches")
        self.assertEqual(self.server.post(FAST_ROUTE, "1").status, 200)
        client.close()
        self.server.await_metric("vatparse_requests_in_flight", 0)
