if sheet:
    from sqentropy.analysis.options import loaded_by_name

    rule analyse_sample:
        """Estimate the entropy of one file of the sample sheet."""
        input:
            script=script("analyse_row"),
            code=code("analyse_row", *loaded_by_name()),
            data=lambda wildcards: users_files(sheet_rows[wildcards.key].inputs),
        output:
            layout.estimate("samples", "{key}"),
        log:
            layout.log("analyse_sample", "{key}"),
        benchmark:
            layout.benchmark("analyse_sample", "{key}")
        conda:
            "../../envs/analyse.yaml"
        resources:
            mem_mb=memory(analysing),
            runtime=minutes(analysing),
        params:
            row=lambda wildcards: sheet_rows[wildcards.key].to_json(),
            version=lambda wildcards: fingerprint(*sheet_rows[wildcards.key].inputs),
        shell:
            run_script("--row {params.row:q} --output {output:q}")

    rule gather_samples:
        """Put the results for the sample sheet in one table."""
        input:
            script=script("gather_sheet"),
            code=code("gather_sheet"),
            sheet=users_file(settings["sample_sheet"]),
            results=[layout.estimate("samples", key) for key in sheet_rows],
        output:
            layout.table("samples"),
        log:
            layout.log("gather_samples"),
        benchmark:
            layout.benchmark("gather_samples")
        group:
            "summary"
        conda:
            "../../envs/analyse.yaml"
        resources:
            mem_mb=memory(little),
            runtime=minutes(little),
        params:
            folder=lambda wildcards, input: Path(input.results[0]).parent,
            sheet=lambda wildcards, input: settings["sample_sheet"],
            version=fingerprint(settings["sample_sheet"]),
        shell:
            run_script("--sheet={params.sheet:q} --folder {params.folder:q} --output {output:q}")

    rule samples:
        """Plot the entropy of the sample sheet against its control value."""
        input:
            script=script("plot_sheet"),
            code=code("plot_sheet"),
            table=layout.table("samples"),
        output:
            layout.figure("samples", "pdf"),
            report(
                layout.figure("samples", "png"),
                caption="../report/samples.rst",
                category="Figures",
            ),
        log:
            layout.log("samples"),
        benchmark:
            layout.benchmark("samples")
        group:
            "summary"
        conda:
            "../../envs/plot.yaml"
        resources:
            mem_mb=memory(little),
            runtime=minutes(little),
        shell:
            run_script("--table {input.table:q} --output {output:q}")
