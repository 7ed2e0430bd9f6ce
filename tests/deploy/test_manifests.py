"""The Kubernetes manifests and the Dockerfile, as far as they can be tried with no cluster."""

import json
import os
import re
import unittest

import serving
import support
from tools import BUILD, DEPLOY, needs, output_of

try:
    import yaml
    from kubernetes.client import models
except ImportError:
    models = None

# Debian's client is older than autoscaling/v2, which has the fields of v2beta2.
MODEL_VERSIONS = {"v1": "V1", "apps/v1": "V1", "batch/v1": "V1", "policy/v1": "V1",
                  "autoscaling/v2": "V2beta2"}
SCALARS = {"str": str, "int": int, "bool": bool, "object": (str, int)}


def build(kind, value):
    """Makes the client's model of a value. A field that is unknown, mistyped or missing raises."""
    if kind in SCALARS:
        if not isinstance(value, SCALARS[kind]):
            raise ValueError(f"{value!r} is no {kind}")
        return value
    if inner := re.fullmatch(r"list\[(.*)\]", kind):
        return [build(inner[1], item) for item in value]
    if inner := re.fullmatch(r"dict\(str, (.*)\)", kind):
        return {key: build(inner[1], item) for key, item in value.items()}
    model = getattr(models, kind)
    names = {spelling: name for name, spelling in model.attribute_map.items()}
    return model(**{names[key]: build(model.openapi_types[names[key]], item)
                    for key, item in value.items()})


def stages_of_dockerfile():
    """For each stage, its pairs of an instruction and the rest of its line."""
    text = re.sub(r"^#.*|\\\n", "", (DEPLOY / "Dockerfile").read_text(), flags=re.M)
    return [re.findall(r"^([A-Z]+) (.*)", stage, re.M) for stage in text.split("\nFROM ")[1:]]


class Dockerfile(support.TestCase):
    def test_it_names_what_the_project_has(self):
        building, _ = stages_of_dockerfile()
        for source in (word for instruction, rest in building if instruction == "COPY"
                       for word in rest.split()[:-1]):
            self.assertTrue((support.ROOT / source).exists(), source)
        install, make = (rest.split() for instruction, rest in building if instruction == "RUN")
        groups = re.findall(r"^\w+", (support.ROOT / "scripts/packages.txt").read_text(), re.M)
        self.assertLessEqual(set(install[1:]), set(groups))
        self.assertIn("cpack", output_of(*make, "--dry-run", cwd=support.ROOT))


@unittest.skipUnless(models, "needs python3-kubernetes")
class Kubernetes(serving.TestCase):
    def setUp(self):
        super().setUp()
        self.objects = {
            item["kind"]: build(MODEL_VERSIONS[item["apiVersion"]] + item["kind"], item)
            for path in (DEPLOY / "kubernetes").iterdir()
            for item in yaml.safe_load_all(path.read_text())}
        self.pod = self.objects["Deployment"].spec.template
        self.image = dict(stages_of_dockerfile()[-1])

    def test_the_objects_refer_to_each_other(self):
        deployment, service = self.objects["Deployment"], self.objects["Service"]
        for labels in (deployment.spec.selector.match_labels, service.spec.selector,
                       self.objects["PodDisruptionBudget"].spec.selector.match_labels):
            self.assertEqual(labels, self.pod.metadata.labels)
        self.assertEqual(self.objects["HorizontalPodAutoscaler"].spec.scale_target_ref.name,
                         deployment.metadata.name)
        (port,) = self.pod.spec.containers[0].ports
        self.assertEqual(service.spec.ports[0].target_port, port.name)
        self.assertEqual(self.image["ENV"], f"VATPARSE_LISTEN=:{port.container_port}")
        version = support.vatparse("--version").stdout.split()[-1]
        for pod in (self.pod.spec, self.objects["Job"].spec.template.spec):
            (container,) = pod.containers
            self.assertEqual(container.image, f"vatparse:{version}")
            self.assertEqual([mount.name for mount in container.volume_mounts],
                             [volume.name for volume in pod.volumes])

    def test_the_command_of_the_deployment_answers_its_probes(self):
        (container,) = self.pod.spec.containers
        command, *flags = container.args
        self.assertEqual([*json.loads(self.image["ENTRYPOINT"]), command], ["vatparse", "serve"])
        settings = dict(flag.removeprefix("--").split("=") for flag in flags)
        self.assertEqual(settings.pop("grammar-dir"), container.volume_mounts[0].mount_path)
        stopping = (settings.pop("drain-ms"), settings["shutdown-timeout-ms"])
        self.assertLess(sum(int(time.removesuffix("s")) for time in stopping),
                        self.pod.spec.termination_grace_period_seconds)

        server = self.serve({container.env[0].name: "secret"}, grammar_dir=self.folder, **settings)
        for probe in (container.startup_probe, container.readiness_probe, container.liveness_probe):
            self.assertEqual(server.get(probe.http_get.path).status, 200)
        self.assertEqual(server.get("/v1/grammars").status, 401)

    @needs("zstd")
    def test_the_command_of_the_job_does_each_document_once(self):
        job = self.objects["Job"].spec
        (container,) = job.template.spec.containers
        variables = {"PATH": f"{BUILD}:{os.environ['PATH']}",
                     **{variable.name: variable.value for variable in container.env}}
        for number in range(20):
            self.write(f"in/{number:02}.json", "[" + "]" * (number % 3))
        # The first index runs again, as after an eviction.
        for index in (*range(job.completions), 0):
            output_of(*container.command, cwd=self.folder,
                      env={**variables, "JOB_COMPLETION_INDEX": str(index)})
        lines = output_of("zstd", "-dc", *self.folder.glob("out/*.zst")).splitlines()
        self.assertEqual(sorted(json.loads(line)["id"] for line in lines),
                         [f"in/{number:02}.json" for number in range(20)])
