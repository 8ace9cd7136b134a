rule maximum_entropy:
    """Fit the potential of Figure 2."""
    input:
        script=script("fit_maximum_entropy"),
        code=code("fit_maximum_entropy"),
    output:
        potential=layout.table("potential"),
        summary=layout.table("maximum_entropy"),
    log:
        layout.log("maximum_entropy"),
    benchmark:
        layout.benchmark("maximum_entropy")
    group:
        grouped_if_short(reweighting)
    conda:
        "../../envs/analyse.yaml"
    resources:
        mem_mb=memory(reweighting),
        runtime=minutes(reweighting),
    params:
        seed=settings["seed"],
        n=settings["figure2"]["n"],
        modes=settings["figure2"]["modes"],
        samples=settings["figure2"]["samples"],
    shell:
        run_script(
            "--n {params.n} --modes {params.modes} --samples {params.samples}"
            " --seed {params.seed} --potential {output.potential:q}"
            " --summary {output.summary:q}"
        )


rule bound_partitioned:
    """Bound the entropy of the partitioned gas at one N."""
    input:
        script=script("bound_partitioned"),
        code=code("bound_partitioned"),
    output:
        layout.bound("{n}"),
    log:
        layout.log("bound_partitioned", "n{n}"),
    benchmark:
        layout.benchmark("bound_partitioned", "n{n}")
    conda:
        "../../envs/analyse.yaml"
    resources:
        mem_mb=memory(bounding),
        runtime=minutes(bounding),
    params:
        seed=settings["seed"],
        effort=settings["bound_effort"],
    shell:
        run_script(
            "--n {wildcards.n} --seed {params.seed} --effort {params.effort}"
            " --output {output:q}"
        )


rule bound_point:
    """Bound the entropy of one state point of a sweep."""
    input:
        script=script("bound_point"),
        code=partial(model_code, "bound_point"),
        pilot=lambda wildcards: pilot_of(wildcards.point),
    output:
        layout.estimate("sweep_bound", "{point}"),
    log:
        layout.log("bound_point", "{point}"),
    benchmark:
        layout.benchmark("bound_point", "{point}")
    conda:
        "../../envs/analyse.yaml"
    resources:
        mem_mb=memory(bounding_point),
        runtime=minutes(bounding_point),
    params:
        folder=run_folder,
        simulation=lambda wildcards: ensemble_of(wildcards.point).simulation.to_json(),
        effort=settings["bound_effort"],
    shell:
        run_script(
            "--folder {params.folder:q} --simulation {params.simulation:q}"
            " --effort {params.effort} --output {output:q}"
        )


rule sweep_bound:
    """Put the bounds of the sweeps in one table."""
    input:
        script=script("gather_sweep_bound"),
        code=code("gather_sweep_bound"),
        config=[layout.config, config_stamp()],
        bounds=[layout.estimate("sweep_bound", name) for name in bounded_points],
    output:
        layout.table("sweep_bound"),
    log:
        layout.log("sweep_bound"),
    benchmark:
        layout.benchmark("sweep_bound")
    group:
        "summary"
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=memory(little),
        runtime=minutes(little),
    params:
        folder=run_folder,
    shell:
        run_script("--folder {params.folder:q} --output {output:q}")


rule bound:
    """Optional target: Figure 7, and Table 1 with a row for the upper bound."""
    input:
        script=script("make_table1"),
        code=code("make_table1"),
        entropy=layout.table("entropy"),
        published=published_numbers(),
        bounds=[layout.bound(n) for n in sorted(settings["partitioned"]["n"])],
        sweeps=sweep_bound_files(),
    output:
        tables("table1_bound"),
    log:
        layout.log("bound"),
    benchmark:
        layout.benchmark("bound")
    group:
        "summary"
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=memory(little),
        runtime=minutes(little),
    shell:
        run_script(
            "--entropy {input.entropy:q} --published {input.published:q}"
            " --bounds {input.bounds:q} --output {output:q}"
        )
