rule pilot:
    """Decide how many steps a state point runs."""
    input:
        script=script("pilot"),
        code=partial(model_code, "pilot"),
    output:
        layout.pilot("{point}"),
    log:
        layout.log("pilot", "{point}"),
    benchmark:
        layout.benchmark("pilot", "{point}")
    priority: earliest_point_first
    group:
        grouped("pilots")
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=memory(piloting),
        runtime=minutes(piloting),
    params:
        simulation=lambda wildcards: ensemble_of(wildcards.point).simulation.to_json(),
    shell:
        run_script("--simulation {params.simulation:q} --output {output:q}")


rule simulate:
    """Draw the realisations of one shard."""
    input:
        script=script("simulate"),
        code=partial(model_code, "simulate"),
        pilot=lambda wildcards: pilot_of(wildcards.point),
    output:
        kept_if_asked(layout.configurations("{point}", "{shard}")),
    log:
        layout.log("simulate", "{point}/{shard}"),
    benchmark:
        layout.benchmark("simulate", "{point}/{shard}")
    priority: earliest_point_first
    group:
        grouped("shard")
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=memory(simulating),
        runtime=minutes(simulating),
    params:
        folder=run_folder,
        shard=lambda wildcards: shard_of(wildcards).to_json(),
    shell:
        run_script("--folder {params.folder:q} --shard {params.shard:q} --output {output:q}")


rule accumulate:
    """Sum S(q) and g(r) over one shard."""
    input:
        script=script("accumulate"),
        code=code("accumulate"),
        pilot=lambda wildcards: pilot_of(wildcards.point),
        configurations=layout.configurations("{point}", "{shard}"),
    output:
        layout.shard_sums("{point}", "{shard}"),
    log:
        layout.log("accumulate", "{point}/{shard}"),
    benchmark:
        layout.benchmark("accumulate", "{point}/{shard}")
    priority: earliest_point_first
    group:
        grouped("shard")
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=memory(accumulating),
        runtime=minutes(accumulating),
    params:
        folder=run_folder,
        shard=lambda wildcards: shard_of(wildcards).to_json(),
        resolution=lambda wildcards: plan.points[wildcards.point].resolution.to_json(),
    shell:
        run_script(
            "--folder {params.folder:q} --shard {params.shard:q}"
            " --resolution {params.resolution:q} --output {output:q}"
        )


rule pool:
    """Add the shards of a state point, and tabulate its S(q) and g(r)."""
    input:
        script=script("pool"),
        code=code("pool"),
        pilot=lambda wildcards: pilot_of(wildcards.point),
        shards=shard_sums,
    output:
        sums=layout.pooled_sums("{point}"),
        sq=layout.structure("{point}", "sq"),
        gr=layout.structure("{point}", "gr"),
    log:
        layout.log("pool", "{point}"),
    benchmark:
        layout.benchmark("pool", "{point}")
    group:
        grouped("pools")
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=memory(pooling),
        runtime=minutes(pooling),
    params:
        folder=run_folder,
        measurement=lambda wildcards: plan.points[wildcards.point].to_json(),
    shell:
        run_script(
            "--folder {params.folder:q} --measurement {params.measurement:q}"
            " --sums {output.sums:q} --sq {output.sq:q} --gr {output.gr:q}"
        )
