#!/usr/bin/env bash
# Install from a wheel and from a git URL, each into a new environment outside the checkout.
set -euo pipefail
home=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$1" -m build --outdir "$work/dist" "$home" >"$work/build.log" 2>&1 || { cat "$work/build.log"; exit 1; }
"$1" -m venv "$work/wheel"
"$1" -m venv "$work/git"
cd "$work"
wheel=$(echo dist/*.whl)
printf '>a\nGGGCUAUUAGCUCAGUUGG\n>b\nGGGCUAUUAGCUCAGUUGG\n' >pair.fa

wheel/bin/pip install --quiet "$wheel"
git/bin/pip install --quiet "git+file://$home"
for place in wheel git; do
  $place/bin/mealign align pair.fa --format tsv | grep '19M$'
  $place/bin/mealign init $place-workflow
  $place/bin/mealign evaluate $place-workflow/resources/families --per-family 2
  test -f $place/lib/python*/site-packages/mealign/visual_editor/page/editor.html
  test -f $place/lib/python*/site-packages/mealign/py.typed
done
diff -r wheel-workflow git-workflow

wheel/bin/pip install --quiet "${wheel}[workflow]"
(cd wheel-workflow && ../wheel/bin/snakemake --cores 2 demo >../demo.log 2>&1) || { tail -n 60 demo.log; exit 1; }
test -s wheel-workflow/results/demo/report.html
echo "test-wheel: the aligner and the demo run from an installed package"
