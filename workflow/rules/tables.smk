rule record_config:
    """Store the checked config. Jobs that gather many files work out their names from it."""
    input:
        script=script("record_config"),
        code=code("record_config"),
    output:
        config=layout.config,
        stamp=touch(config_stamp()),
    log:
        layout.log("record_config"),
    benchmark:
        layout.benchmark("record_config")
    group:
        "summary"
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=memory(little),
        runtime=minutes(little),
    params:
        folder=run_folder,
        settings=lambda wildcards: json.dumps(settings),
    shell:
        run_script(
            "--config {params.settings:q} --output {output.config:q}",
            first="rm -f {params.folder:q}/.config-*",
        )


rule gather:
    """Put every estimate in one table, and find the critical points."""
    input:
        script=script("gather_entropy"),
        code=code("gather_entropy"),
        config=[layout.config, config_stamp()],
        pilots=all_pilots,
        pooled=[layout.pooled_sums(name) for name in plan.points],
        estimates=estimate_outputs,
    output:
        entropy=report(layout.table("entropy"), caption="../report/entropy.rst", category="Tables"),
        critical=report(
            layout.table("critical"), caption="../report/critical.rst", category="Tables"
        ),
    log:
        layout.log("gather"),
    benchmark:
        layout.benchmark("gather")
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
        run_script(
            "--folder {params.folder:q} --entropy {output.entropy:q}"
            " --critical {output.critical:q}"
        )


rule table1:
    """Set our Table 1 beside the published one."""
    input:
        script=script("make_table1"),
        code=code("make_table1"),
        entropy=layout.table("entropy"),
        published=published_numbers(),
    output:
        tables("table1"),
    log:
        layout.log("table1"),
    benchmark:
        layout.benchmark("table1")
    group:
        "summary"
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=memory(little),
        runtime=minutes(little),
    shell:
        run_script(
            "--entropy {input.entropy:q} --published {input.published:q} --bounds"
            " --output {output:q}"
        )


rule published:
    """Pass or fail each published number."""
    input:
        script=script("check_published"),
        code=code("check_published"),
        table1=layout.table("table1"),
        critical=layout.table("critical"),
        fit=layout.table("maximum_entropy"),
        published=published_numbers(),
    output:
        tables("published"),
    log:
        layout.log("published"),
    benchmark:
        layout.benchmark("published")
    group:
        "summary"
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=memory(little),
        runtime=minutes(little),
    shell:
        run_script(
            "--table1 {input.table1:q} --critical {input.critical:q} --fit {input.fit:q}"
            " --published {input.published:q} --output {output:q}"
        )


rule manifest:
    """Record how the run was made."""
    input:
        script=script("write_manifest"),
        code=code("write_manifest"),
        config=[layout.config, config_stamp()],
        files=published_files,
    output:
        report(layout.manifest, caption="../report/manifest.rst", category="Provenance"),
    log:
        layout.log("manifest"),
    benchmark:
        layout.benchmark("manifest")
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
        run_script("--folder {params.folder:q} --files {input.files:q} --output {output:q}")
