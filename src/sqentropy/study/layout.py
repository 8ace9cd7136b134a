"""Where a run keeps each file. The rules pass wildcards in place of the names."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    folder: str

    @property
    def config(self) -> str:
        return f"{self.folder}/config.json"

    @property
    def manifest(self) -> str:
        return f"{self.folder}/manifest.json"

    def pilot(self, point: str) -> str:
        return f"{self.folder}/shards/{point}/pilot.npz"

    def plain_pilot(self, point: str) -> str:
        """What version 0.1 stored in place of `pilot`: the steps, without the realisations."""
        return f"{self.folder}/shards/{point}/pilot.json"

    def configurations(self, point: str, shard: str) -> str:
        return f"{self.folder}/shards/{point}/{shard}.configurations.npz"

    def shard_sums(self, point: str, shard: str) -> str:
        return f"{self.folder}/shards/{point}/{shard}.sums.npz"

    def pooled_sums(self, point: str) -> str:
        return f"{self.folder}/shards/{point}/pooled.npz"

    def structure(self, point: str, function: str) -> str:
        return f"{self.folder}/structure/{point}/{function}.parquet"

    def estimate(self, estimator: str, subject: str) -> str:
        """The subject is a state point, a series of them, or an ideal reference."""
        return f"{self.folder}/estimates/{estimator}/{subject}.json"

    def bound(self, n: int | str) -> str:
        return f"{self.folder}/estimates/bound/n{n}.parquet"

    def table(self, name: str, suffix: str = "parquet") -> str:
        return f"{self.folder}/tables/{name}.{suffix}"

    def figure(self, name: str, suffix: str) -> str:
        return f"{self.folder}/figures/{name}.{suffix}"

    def log(self, rule: str, subject: str = "all") -> str:
        return f"{self.folder}/logs/{rule}/{subject}.log"

    def benchmark(self, rule: str, subject: str = "all") -> str:
        return f"{self.folder}/benchmarks/{rule}/{subject}.tsv"
