"""Record how the run was made, with checksums of its tables and figures."""

import json

from sqentropy.core.atomic import write_text
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.manifest import build_manifest
from sqentropy.study.plan import read_plan

arguments = job_arguments(__doc__, "folder", "output", lists=("files",))
layout = Layout(arguments.folder)
manifest = build_manifest(read_plan(layout), layout, arguments.files)
write_text(arguments.output, json.dumps(manifest, indent=2) + "\n")
