#!/bin/sh
# A few four-site waters, and GROMACS's own centres of mass for them.
set -e
here=$(cd "$(dirname "$0")" && pwd)
cd "$(mktemp -d)"
printf '#include "oplsaa.ff/forcefield.itp"\n#include "oplsaa.ff/tip4p.itp"\n[ system ]\nwater\n[ molecules ]\n' > topol.top
printf 'nsteps = 20\ndt = 0.001\nnstxout-compressed = 20\nrcoulomb = 0.45\nrvdw = 0.45\nrlist = 0.45\nverlet-buffer-tolerance = -1\n' > run.mdp
gmx solvate -cs tip4p.gro -box 1.05 -o start.gro -p topol.top
gmx grompp -f run.mdp -c start.gro -o water.tpr -maxwarn 2
gmx mdrun -s water.tpr -x run.xtc -c water.gro -nt 1
echo 0 | gmx trjconv -s water.tpr -f run.xtc -pbc atom -o water.xtc
echo 0 | gmx trjconv -s water.tpr -f water.xtc -dump 0 -conect -o water.pdb
gmx trajectory -s water.tpr -f water.xtc -seltype mol_com -select all -xvg none -ox centres.xvg
cp water.tpr water.xtc water.gro water.pdb centres.xvg "$here"
