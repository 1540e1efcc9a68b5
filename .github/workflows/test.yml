# The checks that need neither root nor data from outside the repository. .ci/run has all of them.
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  CGO_ENABLED: "0"

jobs:
  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - name: Formatting
        run: diff /dev/null <(gofmt -l .)
      - run: go vet ./...
      - run: go tool staticcheck ./...
      - run: go -C bench vet ./...
      - name: Windows and macOS builds
        run: bash -e .ci/check.d/70-platforms.sh

  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    services:
      postgres:
        image: postgres:15
        env:
          POSTGRES_PASSWORD: only-for-tests
        ports: ["127.0.0.1:5432:5432"]
        options: --health-cmd "pg_isready --host 127.0.0.1" --health-interval 2s --health-retries 30
    env:
      SCRIM_TEST_POSTGRES: postgres://postgres:only-for-tests@127.0.0.1:5432/postgres
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - name: The README's example
        run: go run ./cmd/scrim publish examples/credit-score/workflow.yaml -o view.csv
      - run: go test ./...
