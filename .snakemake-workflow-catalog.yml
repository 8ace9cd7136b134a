# How the Snakemake workflow catalog presents this workflow.
usage:
  mandatory-flags:
    desc: >-
      The rules need the sqentropy package. Run the workflow from a clone, or install the package
      from the commit that you deploy, as docs/module.md describes.
  software-stack-deployment:
    conda: true
    singularity: false
    singularity+conda: false
  report: true
