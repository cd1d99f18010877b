# What the scripts that test an installed agglo share. Sourcing this makes the folder $lab, which is removed at exit.
# shellcheck shell=bash disable=SC2034

lab=$(mktemp -d)
chmod 755 "$lab"
trap 'rm -rf "$lab"' EXIT

fail() { echo "FAILED: $*" >&2; exit 1; }
# same WHAT FOUND EXPECTED
same() { [ "$2" = "$3" ] || fail "$1: expected '$3', found '$2'"; echo "ok: $1"; }
verdicts() { awk '$1 == "FORMULA" { print $2, $3 }' | sort | xargs; }

CARDINALITY="drains TRUE stays FALSE"
BOTH_EXAMINATIONS="drains TRUE fires TRUE stays FALSE"

# make_instance FOLDER writes a contest instance in which one transition takes the only token.
make_instance() {
    local one='<integer-constant>1</integer-constant>' tokens='<tokens-count><place>p</place></tokens-count>'
    local marked="<integer-le>$one$tokens</integer-le>"
    mkdir "$1"
    echo FALSE > "$1/iscolored"
    cat > "$1/model.pnml" <<PNML
<pnml><net id="drain" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="page">
<place id="p"><initialMarking><text>1</text></initialMarking></place>
<transition id="t"/><arc id="a" source="p" target="t"/>
</page></net></pnml>
PNML
    properties drains "<finally><negation>$marked</negation></finally>" stays "<globally>$marked</globally>" \
        > "$1/LTLCardinality.xml"
    properties fires '<finally><is-fireable><transition>t</transition></is-fireable></finally>' > "$1/LTLFireability.xml"
    chmod -R a+rX "$1"
}

# properties [ID FORMULA]...
properties() {
    echo '<property-set>'
    printf '<property><id>%s</id><formula><all-paths>%s</all-paths></formula></property>\n' "$@"
    echo '</property-set>'
}
