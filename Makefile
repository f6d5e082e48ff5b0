GO ?= go

.PHONY: build test test-browser lint bench bench-peers dist clean

build: ## bin/sojourn, linked statically as in a release, which also starts faster
	CGO_ENABLED=0 $(GO) build -o bin/sojourn ./cmd/sojourn

test: ## everything that needs only Go
	$(GO) test ./...

test-browser: ## pages and charts in Chromium
	$(GO) test -tags browser -p 1 -count 1 -timeout 20m -run InABrowser ./cmd/internal/explore ./cmd/internal/report/page ./cmd/internal/report/papers

lint: bin/golangci-lint ## the first run builds the linter, which takes minutes
	$(GO) vet -tags browser ./...
	test -z "$$(gofmt -l .)" || { gofmt -l .; exit 1; }
	bin/golangci-lint run ./...
	cd sim/internal/vector/gen && $(CURDIR)/bin/golangci-lint run ./...
	cd validation/internal/peers && $(CURDIR)/bin/golangci-lint run ./...

bin/golangci-lint: .ci/lint/go.mod .ci/lint/go.sum
	$(GO) -C .ci/lint build -o $(CURDIR)/$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

bench: ## M/M/1 against a plain container/heap simulator, and its memory
	$(GO) test ./validation -run '^$$' -bench MM1 -benchtime 10x
	$(GO) test ./validation -run '^$$' -bench Memory -benchtime 1x

bench-peers: build ## against a yardstick and other simulators; see docs/background/performance.md
	$(GO) run -C validation/internal/peers . -sojourn $(CURDIR)/bin/sojourn $(FLAGS)

dist: ## release archives for Linux, macOS and Windows, in dist/
	.ci/dist

clean:
	rm -rf bin dist
