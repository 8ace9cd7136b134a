# One rule for each registered estimator, named after it.
for name, estimator in ESTIMATORS.items():

    rule:
        name:
            name
        input:
            script=script(estimator_script(name)),
            code=code(estimator_script(name), f"estimators.{estimator.module}"),
            data=partial(estimator_inputs, name),
        output:
            layout.estimate(name, "{subject}"),
        log:
            layout.log(name, "{subject}"),
        benchmark:
            layout.benchmark(name, "{subject}")
        priority: earliest_point_first if estimator.reads_configurations else 0
        group:
            grouped(None) if estimator.reads_configurations else "formulas"
        conda:
            f"../../envs/{estimator.environment}.yaml"
        resources:
            mem_mb=memory(estimating(name)),
            runtime=minutes(estimating(name)),
        params:
            folder=run_folder,
            module=estimator.module,
            subject=subject_json(name),
        shell:
            run_script(
                "--folder {params.folder:q} --module {params.module:q}"
                " --subject {params.subject:q} --output {output:q}"
            )

    if estimator.shifted:

        rule:
            name:
                f"{name}_reference"
            input:
                script=script("estimate_on_ideal_gas"),
                code=code("estimate_on_ideal_gas", "models.ideal", f"estimators.{estimator.module}"),
            output:
                layout.estimate(name, "reference/{reference}"),
            log:
                layout.log(name, "reference/{reference}"),
            benchmark:
                layout.benchmark(name, "reference/{reference}")
            group:
                grouped_if_short(estimating(name))
            conda:
                "../../envs/simulate.yaml"
            resources:
                mem_mb=memory(estimating(name)),
                runtime=minutes(estimating(name)),
            params:
                module=estimator.module,
                subject=subject_json(name),
            shell:
                run_script(
                    "--module {params.module:q} --subject {params.subject:q}"
                    " --output {output:q}"
                )
