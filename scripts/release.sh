#!/bin/bash
# Builds the release archives of the commit that is checked out, with their checksums.
#
#   scripts/release.sh [-o FOLDER] VERSION [OS/ARCH]...
#
# Only committed files go in. The same commit, version and Go release give the same bytes,
# wherever and whenever they are built.
set -euo pipefail

usage() {
	echo "usage: $0 [-o FOLDER] VERSION [OS/ARCH]...    for example: $0 v1.0.0 linux/amd64" >&2
	exit 2
}

root=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
out=$root/dist
while getopts o: option; do
	case $option in
	o) out=$OPTARG ;;
	*) usage ;;
	esac
done
shift $((OPTIND - 1))
[[ ${1:-} =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]] || usage
version=$1
shift
(($#)) || set -- {linux,darwin,windows}/{amd64,arm64}
for platform; do
	[[ $platform =~ ^[a-z0-9]+/[a-z0-9]+$ ]] || usage
done
git -C "$root" diff --quiet HEAD || echo "note: uncommitted changes are left out" >&2

mkdir -p "$out"
out=$(cd "$out" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/source" "$work/archives"
git -C "$root" archive HEAD | tar -x -C "$work/source"
committed=$(git -C "$root" log -1 --format=%ct)

cd "$work/source"
export CGO_ENABLED=0 GOFLAGS=-trimpath GOWORK=off GOAMD64=v1 GOARM64=v8.0
go build -buildvcs=false -o "$work/pack" ./scripts/pack

for platform; do
	os=${platform%/*} arch=${platform#*/}
	name=scrim_${version#v}_${os}_$arch program=scrim format=tar.gz
	[[ $os != windows ]] || program=scrim.exe format=zip
	folder=$work/$name
	mkdir -p "$folder"
	GOOS=$os GOARCH=$arch go build -buildvcs=false -ldflags "-s -w -X main.version=$version" -o "$folder/$program" ./cmd/scrim
	cp -R LICENSE ./*.md docs schema examples "$folder"
	find "$folder" -name '*.go' -delete

	# The libraries' licences ask to go with the binary.
	{
		echo "std $(go env GOROOT)"
		GOOS=$os GOARCH=$arch go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/scrim | sort -u
	} | while read -r module dir; do
		mkdir -p "$folder/licenses/$module"
		find "$dir/" -maxdepth 1 -type f \( -iname '*licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) ! -name '*.go' \
			-exec cp -f {} "$folder/licenses/$module" \;
	done

	"$work/pack" "$work/archives/$name.$format" "$folder" "$committed" >>"$work/archives/scrim_${version#v}_checksums.txt"
	rm -rf "$folder"
	echo "built $name.$format" >&2
done
mv "$work"/archives/* "$out"
echo "the archives and their checksums are in $out" >&2
