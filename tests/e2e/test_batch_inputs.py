"""What `vatparse batch` reads: folders, lists, compressed files, archives and lines."""

import bz2
import io
import json
import os
import random
import tarfile
import zipfile

from batching import COMPRESS, BatchCase


def tar_of(members, kind=tarfile.PAX_FORMAT):
    """`members` maps a name to content, or to the type of an entry that has none."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w", format=kind) as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, tuple):
                (entry.type, entry.linkname), content = content, b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def zip_of(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


class Files(BatchCase):
    def test_operands_keep_their_order_and_folders_are_sorted(self):
        for number, name in enumerate(["d/B", "d/a/.x", "d/a/y", "d/b", 'd/é"\n', "first"]):
            self.write(name, str(number))
        self.assertEqual(self.outline("first", "-", "d/", stdin="9"), [
            ("first", "5"), ("<stdin>", "9"), ("d/B", "0"), ("d/a/.x", "1"), ("d/a/y", "2"),
            ("d/b", "3"), ('d/é"\n', "4")])

    def test_links_to_files_are_read_but_no_loop_or_pipe_is_entered(self):
        self.write("d/file", "1")
        os.symlink("file", self.folder / "d/link")
        os.symlink("..", self.folder / "d/loop")
        os.symlink("nowhere", self.folder / "d/lost")
        os.mkfifo(self.folder / "d/pipe")
        self.assertEqual(self.outline("d"),
                         [("d/file", "1"), ("d/link", "1"), ("d/lost", "request")])

    def test_globs(self):
        for name in ["a.json", "B.JSON", "c.txt", "old/d.json", "sub/e.json"]:
            self.write("d/" + name, "1")
        self.write("d/F.Json.GZ", COMPRESS["gz"](b"1"))
        self.write("t.tar", tar_of({"g.json": b"1", "h.txt": b"1", "old/i.json": b"1"}))
        found = self.outline("--include", "*.json", "--exclude", "old", "d", "t.tar", "d/c.txt")
        self.assertEqual([name for name, _ in found], [
            "d/B.JSON", "d/F.Json.GZ", "d/a.json", "d/sub/e.json", "t.tar:g.json", "d/c.txt"])

    def test_globs_with_folders_and_choices(self):
        names = top, copy, middle, deep = "d/a.js", "d/b(1).txt", "d/s/c.js", "d/s/t/{e}.md"
        for name in names:
            self.write(name, "1")
        for glob, wanted in [
            ("d/**/*.js", [top, middle]), ("d/**", names), ("s/", [middle, deep]),
            ("./d/*.js", [top]), ("**/t/**/*", [deep]), ("*.{md,txt}", [copy, deep]),
            ("*(1).txt", [copy]), ("{e}.*", [deep]), ("{a,[c-d]}.js", [top, middle]), ("s", []),
        ]:
            self.assertEqual(self.outline("d", "--include", glob), [(n, "1") for n in wanted], glob)
        self.assertEqual(self.outline("d", "--exclude", "s/"), [(top, "1"), (copy, "1")])
        self.assertEqual(self.outline(self.folder / "d", "--include", self.folder / "d/*.js"),
                         [(str(self.folder / top), "1")])

    def test_lists_of_names(self):
        self.write("a b", "1")
        self.write("d/c", "2")
        wanted = [("d/c", "2"), ("gone", "request"), ("a b", "1")]
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            for end in ("\n", "\r\n", "\r"):
                self.write("list", end.join(["d", "", " ", "gone", "a b"]).encode(encoding))
                self.assertEqual(self.outline("--files-from", "list"), wanted)
        self.assertEqual(self.outline("--files-from", "-", "-0", stdin="d\0gone\0a b\0"), wanted)
        self.assertFails(self.batch("--files-from", "nothing"), "cannot read nothing")

    def test_large_files_among_small_ones(self):
        texts = [json.dumps("x" * size) for size in (1, 40_000, 7, 3, 700_001, 32_766, 2)]
        for number, text in enumerate(texts):
            self.write(f"d/{number}", text)
        self.write("d/9", COMPRESS["gz"](noise := b'"%s"' % os.urandom(50_000).hex().encode()))
        self.assertEqual([text for _, text in self.outline("d")], [*texts, noise.decode()])

    def test_a_document_too_large_is_one_result(self):
        large = b"1" * 50_000
        self.write("d/a", large)
        self.write("d/b", COMPRESS["zst"](large))
        self.write("d/c", "2")
        run = self.batch("--max-input", "1K", "d")
        self.assertEqual(run.status, 3)
        self.assertEqual([result.get("error", {}).get("limit") for result in run.results],
                         ["max_input", "max_input", None])
        self.assertEqual(self.outline("--lines", "--max-input", "3", stdin=b"123\n%s\n4" % large),
                         [("<stdin>:1", "123"), ("<stdin>:2", "limit"), ("<stdin>:3", "4")])

    def test_a_run_does_not_read_what_it_writes(self):
        self.write("a", "1")
        self.assertEqual(self.report(".", "-o", "out")["documents"], 1)
        self.assertFails(self.batch("a", "-o", "./a", "--force"), "cannot be written too")
        self.assertEqual(self.read("a"), b"1")


class Compressed(BatchCase):
    def test_frames_that_follow_one_another_whatever_the_name(self):
        for compress in COMPRESS.values():
            packed = compress(b"1\n2") + compress(b"") + compress(b"3\n")
            self.write("f", packed)
            self.assertEqual(self.outline("--lines", "f", "-", stdin=packed), [
                ("f:1", "1"), ("f:2", "23"), ("<stdin>:1", "1"), ("<stdin>:2", "23")])
            self.assertEqual(self.outline("--raw", "f"), [("f", "encoding")])

    def test_no_damage_passes_for_a_document(self):
        text = str(7 ** 99).encode()
        for suffix, compress in COMPRESS.items():
            packed = compress(text)
            for at in range(10, len(packed)):
                self.write(f"d/{suffix}-cut-{at}", packed[:at])
                self.write(f"d/{suffix}-flipped-{at}",
                           packed[:at] + bytes([packed[at] ^ 4]) + packed[at + 1:])
        for name, answer in self.outline("d"):
            allowed = ["request"] if "cut" in name else ["request", text.decode()]
            self.assertIn(answer, allowed, name)

    def test_other_compressions_are_refused_by_name(self):
        self.assertIn(".bz2 files are not read",
                      self.batch(stdin=bz2.compress(b"1")).result["error"]["message"])
        for name in ("out.bz2", "out.ZIP"):
            self.assertFails(self.batch("-o", name, stdin=b"1"), f"cannot write {name}")
            self.assertFalse((self.folder / name).exists())

    def test_lines_before_the_damage_are_kept(self):
        packed = COMPRESS["gz"](b"".join(b"%d\n" % number for number in range(1, 5000)))
        *good, last = self.outline("--lines", stdin=packed[:len(packed) // 2])
        self.assertGreater(len(good), 1000)
        self.assertEqual(good, [(f"<stdin>:{n}", str(n)) for n in range(1, len(good) + 1)])
        self.assertEqual(last, (f"<stdin>:{len(good) + 1}", "request"))


class Archives(BatchCase):
    MEMBERS = {"z": b"1", "dir/é" + "n" * 120: b"2", "../a.gz": COMPRESS["gz"](b"3"), "bad": b"["}

    def test_every_kind_from_a_file_and_from_a_pipe(self):
        tar = tar_of(self.MEMBERS)
        for packed in (tar, tar_of(self.MEMBERS, tarfile.GNU_FORMAT), zip_of(self.MEMBERS),
                       zip_of(self.MEMBERS, zipfile.ZIP_STORED),
                       *(compress(tar) for compress in COMPRESS.values())):
            self.write("A.BIN", packed)
            self.assertEqual(self.outline("A.BIN", "-", stdin=packed), [
                (f"{source}:{name}", answer) for source in ("A.BIN", "<stdin>")
                for name, answer in zip(self.MEMBERS, ["1", "2", "3", "syntax"])])

    def test_lines_of_members_and_of_joined_archives(self):
        packed = tar_of({"a": b"1\n2\n"}) + tar_of({"b": "3\r\n".encode("utf-16")})
        self.assertEqual(self.outline("--lines", stdin=packed),
                         [("<stdin>:a:1", "1"), ("<stdin>:a:2", "2"), ("<stdin>:b:1", "3")])

    def test_members_that_are_no_documents(self):
        self.write("t", tar_of({"d": (tarfile.DIRTYPE, ""), "soft": (tarfile.SYMTYPE, "a"),
                                "hard": (tarfile.LNKTYPE, "a"), "inner": zip_of({"b": b"2"}),
                                "a": b"1"}))
        self.write("empty.zip", zip_of({}))
        self.write("empty.tar", tar_of({}))
        self.assertEqual(self.outline("t", "empty.zip", "empty.tar"),
                         [("t:hard", "request"), ("t:inner", "request"), ("t:a", "1")])

    def test_a_wrong_checksum_spoils_one_member(self):
        packed = zip_of({"a": b"11111", "b": b"22222"}, zipfile.ZIP_STORED)
        self.write("z", packed.replace(b"11111", b"11211"))
        self.assertEqual(self.outline("z"), [("z:a", "request"), ("z:b", "22222")])

    def test_shards_agree_on_an_archive_that_is_cut_short(self):
        self.write("t", tar_of({"a": b"1", "b": b"2" * 200_000})[:100_000])
        shards = [self.batch("t", f"--shard={index}/3").result for index in (1, 2, 3)]
        self.assertEqual(shards, self.batch("t").results)
        self.assertIn("cut short", shards[2]["error"]["message"])

    def test_an_archive_cut_anywhere_loses_no_member_in_silence(self):
        members = {"a": b"1" * 600, "b": b"22", "c": b"333"}
        tar, zipped = tar_of(members), zip_of(members)
        cuts = {f"tar-{at}": tar[:at] for at in range(512, 4096, 64)}
        cuts |= {f"zip-{at}": zipped[:at] for at in range(4, len(zipped))}
        cuts |= {f"tgz-{at}": COMPRESS["gz"](tar)[:-at] for at in range(1, 100, 3)}
        for name, packed in cuts.items():
            self.write("d/" + name, packed)
        answers = {name: [] for name in cuts}
        for result in self.batch("d").results:
            name, _, member = result["id"].removeprefix("d/").partition(":")
            answers[name].append(result["ok"])
            if result["ok"]:
                self.assertEqual(result["tree"][1][1].encode(), members[member])
            else:
                self.assertRegex(result["error"]["message"], "^cannot be read: (?!INTERNAL)")
        for name, verdicts in answers.items():
            self.assertTrue(verdicts == [True] * 3 or False in verdicts, name)


class Lines(BatchCase):
    def test_records_as_people_save_them(self):
        lines = ['{"text": "\\"\\u00e9\\"", "id": 7}', "", " \t", '{"text": "\\"😀\\""}']
        wanted = []
        for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
            for end in ("\n", "\r\n", "\r"):
                for last in ("", end, end * 3):
                    name = f"d/{len(wanted):03}.JSONL"
                    self.write(name, ("\ufeff" + end.join(lines) + last).encode(encoding))
                    wanted += [(7, '"é"'), (name + ":4", '"😀"')]
        self.assertEqual(self.outline("--jsonl", "text", "--include", "*.jsonl", "d"), wanted)

    def test_a_bad_record_is_one_result(self):
        run = self.batch("--jsonl", "t", stdin=b'{"t": 1, "id": "x"}\n[]\n{"t"\n"\xff"\n{"t":"1"}')
        self.assertEqual([result["id"] for result in run.results],
                         ["x", *(f"<stdin>:{line}" for line in range(2, 6))])
        self.assertEqual([result["ok"] for result in run.results], [False] * 4 + [True])
        self.assertEqual(run.results[0]["error"]["message"], 'line 1 has no string "t"')

    def test_every_line_is_a_document_wherever_the_reads_end(self):
        chance = random.Random(1)
        texts = [json.dumps("é😀"[n % 2] * chance.choice([0, 5, 900, 40_000]), ensure_ascii=False)
                 for n in range(40)]
        for encoding in ("utf-8", "utf-16"):
            found = self.outline("--lines", stdin="\r\n".join([*texts, "", ""]).encode(encoding))
            self.assertEqual([text for _, text in found], [*texts, "syntax"])

    def test_blank_lines_can_be_skipped(self):
        self.assertEqual(self.outline("--lines", "--skip-blank", stdin="\n1\n \t\r\n2\n\n"),
                         [("<stdin>:2", "1"), ("<stdin>:4", "2")])

    def test_a_named_encoding_and_its_faults(self):
        lines = b'"\xe9"\n"\x81"\n2'
        self.assertEqual([text for _, text in self.outline("--lines", stdin=lines)],
                         ["encoding", "encoding", "2"])
        found = self.outline("--lines", "--encoding", "cp1252", stdin=lines)
        self.assertEqual([text for _, text in found], ['"é"', "encoding", "2"])
        self.assertFails(self.batch("--lines", "--encoding", "nonesuch"), "unknown encoding")
