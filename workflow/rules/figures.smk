rule snapshots:
    """Tabulate the configurations of Figure 1."""
    input:
        script=script("take_snapshots"),
        code=code("take_snapshots", *[f"models.{model}" for model in MODELS]),
        entropy=layout.table("entropy"),
        critical=layout.table("critical"),
    output:
        layout.table("snapshots"),
    log:
        layout.log("snapshots"),
    benchmark:
        layout.benchmark("snapshots")
    group:
        "summary"
    conda:
        "../../envs/analyse.yaml"
    resources:
        mem_mb=memory(little),
        runtime=minutes(little),
    shell:
        run_script("--entropy {input.entropy:q} --critical {input.critical:q} --output {output:q}")


rule copula_sketch:
    """Tabulate the points of Figure 6."""
    input:
        script=script("sketch_copula"),
        code=code("sketch_copula"),
    output:
        layout.table("copula_sketch"),
    log:
        layout.log("copula_sketch"),
    benchmark:
        layout.benchmark("copula_sketch")
    group:
        "summary"
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=memory(little),
        runtime=minutes(little),
    params:
        seed=settings["seed"],
    shell:
        run_script("--seed {params.seed} --output {output:q}")


for name in figures:

    rule:
        name:
            name
        input:
            script=script("plot_figure"),
            code=code("plot_figure", f"plots.{FIGURES[name].module}"),
            tables=[layout.table(table) for table in FIGURES[name].tables],
        output:
            layout.figure(name, "pdf"),
            report(layout.figure(name, "png"), caption=f"../report/{name}.rst", category="Figures"),
        log:
            layout.log(name),
        benchmark:
            layout.benchmark(name)
        group:
            "summary"
        conda:
            "../../envs/plot.yaml"
        resources:
            mem_mb=memory(little),
            runtime=minutes(little),
        params:
            figure=name,
            convention=settings["figure_convention"],
        shell:
            run_script(
                "--figure {params.figure} --convention {params.convention}"
                " --tables {input.tables:q} --output {output:q}"
            )
