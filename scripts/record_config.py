"""Store the checked config, from which later jobs work out their files."""

import json

from sqentropy.study.job import job_arguments
from sqentropy.study.stored.records import write_record

arguments = job_arguments(__doc__, "config", "output")
write_record(arguments.output, {}, config=json.loads(arguments.config))
