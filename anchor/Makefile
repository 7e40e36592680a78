COMPILED := internal/contract/Checkpoints.json
SOLC := contracts/node_modules/.package-lock.json

.PHONY: test vet check-contract contract

# The tests run the btcd that go.mod names; building it first keeps that out of their time limit.
test: check-contract
	go tool -n btcd >/dev/null
	go test ./...

vet:
	go vet ./...

check-contract: $(SOLC)
	node contracts/compile.js | cmp - $(COMPILED) || \
		{ echo "$(COMPILED) is not what its source compiles to; run: make -C anchor contract" >&2; exit 1; }

contract: $(SOLC)
	node contracts/compile.js >$(COMPILED).tmp || { rm $(COMPILED).tmp; exit 1; }
	mv $(COMPILED).tmp $(COMPILED)

$(SOLC): contracts/package-lock.json
	cd contracts && npm ci --include=dev --ignore-scripts --no-audit --no-fund
