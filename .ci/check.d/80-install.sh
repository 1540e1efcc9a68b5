# Scrim must work as users get it, away from the checkout: from a release archive, and from git.

# publish_example PROGRAM EXAMPLES publishes and verifies a bundled example in an empty folder.
publish_example() (
	cd "$(mktemp -d -p "$CI_TMP")"
	"$1" publish "$2/loan-pricing/workflow.yaml" -o view.csv
	"$1" verify "$2/loan-pricing/workflow.yaml" view.csv
)

(
	version=v0.0.0-ci
	scripts/release.sh -o "$CI_TMP/release" $version "$(go env GOOS)/$(go env GOARCH)"
	(umask 077 && TZ=Asia/Tokyo scripts/release.sh -o "$CI_TMP/again" $version "$(go env GOOS)/$(go env GOARCH)")
	diff -r "$CI_TMP/release" "$CI_TMP/again"

	cd "$CI_TMP/release"
	sha256sum --check ./*_checksums.txt
	tar -xzf ./*.tar.gz --strip-components 1
	./scrim --version | grep -F $version
	publish_example "$PWD/scrim" "$PWD/examples"
)

(
	git clone --quiet "file://$PWD" "$CI_TMP/clone"
	GOBIN=$CI_TMP/bin go -C "$CI_TMP/clone" install -trimpath ./cmd/scrim
	mv "$CI_TMP/clone/examples" "$CI_TMP/examples"
	rm -rf "$CI_TMP/clone"
	publish_example "$CI_TMP/bin/scrim" "$CI_TMP/examples"
)
