# Tools are installed below .tools, each under its version.
TOOLS := $(CURDIR)/.tools
ACT := $(TOOLS)/act-v0.2.89/act
ACTIONLINT := $(TOOLS)/actionlint-v1.7.12/actionlint
LINT := $(TOOLS)/golangci-lint-v2.15.0/golangci-lint
NPM := node_modules/.package-lock.json internal/dev/conformance/node_modules/.package-lock.json

FUZZTIME ?= 5m
SCHEDULES ?= 1000
VERSION ?= v0.0.0-devel

.PHONY: build check test lint browser bench fuzz simulate peer gitea dist

build:
	go build -o bin/ ./cmd/...

# All but the browser, the stories, the simulations and the anchor module.
check: $(NPM)
	go vet ./...
	go test -skip 'Simulat' $$(go list ./... | grep -Ev '/internal/(site|dev/stories/.*)$$')

test: $(NPM) $(ACT) browser
	go test -timeout 20m ./...
	go test -race -run 'PlainReplay|Resumed|Cancelled' ./internal/audit
	PATH="$(dir $(ACT)):$$PATH" go test -tags e2e -timeout 20m ./internal/dev/e2e
	$(MAKE) -C anchor test

lint: $(NPM) $(LINT) $(ACTIONLINT)
	go vet -tags e2e,peer,gitea ./...
	GOOS=windows go build ./cmd/...
	GOOS=darwin GOARCH=arm64 go build ./cmd/...
	$(MAKE) -C anchor vet
	$(LINT) run --build-tags e2e,peer,gitea ./...
	cd anchor && $(LINT) run ./...
	npx --no-install tsc -p .
	$(ACTIONLINT)

browser:
	@sh .ci/install-programs

# PEER is a checkout of the Python tools, gitledger/gitcoin.
bench: build
	go run ./internal/dev/bench $(if $(PEER),-peer "$(PEER)") $(BENCHFLAGS)

peer: $(NPM)
	PEER="$(abspath $(PEER))" go test -count=1 -tags peer -run Python ./internal/dev/protocol

# GITEA is a binary of Gitea or Forgejo, which the tests start on loopback.
# RUNNER, if given, is its runner, for the committed workflows.
# RECORD=1 keeps its answers, which the contract test replays without it.
gitea: $(NPM) browser
	GITEA="$(abspath $(GITEA))" go test -count=1 -tags gitea -timeout 10m -run '^TestGitea' ./internal/dev/contract $(if $(RECORD),-record)
	GITEA="$(abspath $(GITEA))" RUNNER="$(abspath $(RUNNER))" go test -count=1 -tags gitea -timeout 1h -p 1 -run '^TestGitea' ./internal/dev/stories/... ./internal/founder/... ./internal/site

simulate:
	go test -count=1 -timeout 1h -run Simulation ./internal/step -schedules $(SCHEDULES)
	go test -count=1 -timeout 1h -v -run Simulation ./internal/dev/payments -schedules $(SCHEDULES) -command-seeds 5

fuzz:
	sh .ci/fuzz $(FUZZTIME)

dist:
	go run ./internal/dev/dist -version $(VERSION)

node_modules/.package-lock.json: package-lock.json
internal/dev/conformance/node_modules/.package-lock.json: internal/dev/conformance/package-lock.json
$(NPM):
	cd $(dir $(@D)) && npm ci --include=dev --ignore-scripts --no-audit --no-fund

$(ACT): MODULE := github.com/nektos/act
$(ACTIONLINT): MODULE := github.com/rhysd/actionlint/cmd/actionlint
$(LINT): MODULE := github.com/golangci/golangci-lint/v2/cmd/golangci-lint
$(ACT) $(ACTIONLINT) $(LINT):
	GOBIN="$(@D)" go install $(MODULE)@$(lastword $(subst -, ,$(@D)))
