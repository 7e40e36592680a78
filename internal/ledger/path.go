package ledger

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Where a ledger keeps its files.
const (
	CoinsDir     = "utxo"
	GenesisDir   = "genesis"
	GenesisPath  = "genesis/genesis.json"
	KeysPath     = "validators/pubkeys.json"
	AccountsPath = "validators/accounts.json"
	PolicyPath   = "validators/policy.json"
	RegistryPath = "validators/registry.json"
	RecordPath   = "block.json"
	// These two are the ledger's under rules 2 alone. See [Policy.AreaOf].
	UsedIDsDir = "used-ids"
	EscrowDir  = "escrow"

	validatorsDir = "validators"
)

var rules2Dirs = []string{UsedIDsDir, EscrowDir}

// ciPaths are where some forge looks for jobs to run. All are guarded on every
// ledger, since it may move, and since Gitea reads GitHub's folder too.
var ciPaths = []string{
	".github/workflows", ".gitea", ".forgejo", ".gitlab-ci.yml", ".gitlab", ".radicle", ".woodpecker", ".woodpecker.yml", ".woodpecker.yaml",
}

func isCI(path string) bool {
	return slices.ContainsFunc(ciPaths, func(ci string) bool { return strings.HasPrefix(path+"/", ci+"/") })
}

// An Area is a part of the repository with rules of its own.
type Area int

// The areas. Every path but those of AreaFree is a ledger path.
const (
	AreaFree Area = iota
	AreaCoins
	AreaKeys
	AreaAccounts
	AreaPolicy
	AreaRecord
	AreaGenesis
	// AreaRules2 holds the used ids and the escrows, which only a block writes.
	AreaRules2
	// AreaForbidden holds paths that would stand in for a ledger path, or for
	// git's own folder, once checked out.
	AreaForbidden
)

var (
	topAreas       = map[string]Area{CoinsDir: AreaCoins, GenesisDir: AreaGenesis, RecordPath: AreaRecord}
	validatorAreas = map[string]Area{"pubkeys.json": AreaKeys, "accounts.json": AreaAccounts, "policy.json": AreaPolicy}
)

// AreaOf returns the area of a path under a policy.
func (p Policy) AreaOf(path string) Area {
	if p.Rules < Rules2 {
		return AreaOf(path)
	}
	top, _, nested := strings.Cut(path, "/")
	if nested && slices.Contains(rules2Dirs, top) {
		return AreaRules2
	}
	area := AreaOf(path)
	if area == AreaFree && collidesWithRules2(path) {
		return AreaForbidden
	}
	return area
}

// collidesWithRules2 reports whether any disk would put a path at or below a folder of rules 2.
func collidesWithRules2(path string) bool {
	names := strings.FieldsFunc(path, isSeparator)
	if len(names) == 0 {
		return false
	}
	top := diskName(names[0])
	return slices.ContainsFunc(rules2Dirs, func(dir string) bool { return sameOnDisk(top, dir) })
}

// AreaOf returns the area of a path under rules 1. It serves under any rules to
// tell the areas that all have, but only [Policy.AreaOf] can tell that a path is free.
func AreaOf(path string) Area {
	switch {
	case strings.HasPrefix(path, CoinsDir+"/"):
		return AreaCoins
	case strings.HasPrefix(path, GenesisDir+"/"):
		return AreaGenesis
	case path == RecordPath:
		return AreaRecord
	}
	if name, ok := strings.CutPrefix(path, validatorsDir+"/"); ok && validatorAreas[name] != AreaFree {
		return validatorAreas[name]
	}
	if collides(path) {
		return AreaForbidden
	}
	return AreaFree
}

// TouchesLedger reports whether a change is to a ledger path under a policy.
func (p Policy) TouchesLedger(c object.Change) bool { return p.AreaOf(c.Path) != AreaFree }

// ByArea groups changes by the area of their paths under a policy.
func (p Policy) ByArea(changes []object.Change) map[Area][]object.Change {
	areas := map[Area][]object.Change{}
	for _, c := range changes {
		area := p.AreaOf(c.Path)
		areas[area] = append(areas[area], c)
	}
	return areas
}

// ByArea is [Policy.ByArea] under rules 1.
func ByArea(changes []object.Change) map[Area][]object.Change { return DefaultPolicy().ByArea(changes) }

func isSeparator(r rune) bool { return r == '/' || r == '\\' }

// collides reports whether a Windows or macOS disk would put path in the place
// of a ledger path. A clone there would show the wrong file, or none.
func collides(path string) bool {
	var names []string
	for _, name := range strings.FieldsFunc(path, isSeparator) {
		if name = diskName(name); name == "" || sameOnDisk(name, ".git") {
			return true
		}
		names = append(names, name)
	}
	if len(names) == 0 || anyOnDisk(names[0], topAreas) {
		return true
	}
	return sameOnDisk(names[0], validatorsDir) && (len(names) == 1 || anyOnDisk(names[1], validatorAreas))
}

// diskName folds away what those disks ignore in a name: letter case, Unicode
// form, invisible characters, a stream suffix, and final dots and spaces.
func diskName(name string) string {
	name, _, _ = strings.Cut(name, ":")
	name = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, norm.NFKC.String(name))
	return strings.TrimRight(name, ". ")
}

func anyOnDisk(name string, areas map[string]Area) bool {
	for reserved := range areas {
		if sameOnDisk(name, reserved) {
			return true
		}
	}
	return false
}

// sameOnDisk also knows the short names of Windows, such as PUBKEY~1.JSO.
func sameOnDisk(name, reserved string) bool {
	stem, extension, _ := strings.Cut(strings.TrimPrefix(reserved, "."), ".")
	rest, short := strings.CutPrefix(name, stem[:min(len(stem), 6)]+"~")
	number, got, _ := strings.Cut(rest, ".")
	return name == reserved ||
		short && number != "" && strings.Trim(number, "0123456789") == "" && got == extension[:min(len(extension), 3)]
}

// CoinPath returns where a ledger of this format keeps a coin.
func (f Format) CoinPath(id utxo.Hash) string {
	return string(f.appendPath(make([]byte, 0, maxCoinPath), id))
}

// maxCoinPath lets a path be built on the stack, a million times over.
const maxCoinPath = len(CoinsDir+"/ab/cd/.json") + 2*len(utxo.Hash{})

func (f Format) appendPath(b []byte, id utxo.Hash) []byte {
	b = append(b, CoinsDir+"/"...)
	if f == Format2 {
		b = append(hex.AppendEncode(b, id[:1]), '/')
		b = append(hex.AppendEncode(b, id[1:2]), '/')
	}
	return append(hex.AppendEncode(b, id[:]), ".json"...)
}

// ClassifyCoin returns the txid of the coin that belongs at a path below
// CoinsDir. It returns false for a placeholder, such as the .gitkeep of the
// Python tools, and a [*BrokenError] for what another tool might count as a coin.
func (f Format) ClassifyCoin(path string) (utxo.Hash, bool, error) {
	name, _ := strings.CutSuffix(path[strings.LastIndexByte(path, '/')+1:], ".json")
	var id utxo.Hash
	if len(name) == 2*len(id) {
		// Writing the path again also refuses upper case and a wrong folder.
		_, err := hex.Decode(id[:], append(make([]byte, 0, 2*len(id)), name...))
		if err == nil && string(f.appendPath(make([]byte, 0, maxCoinPath), id)) == path {
			return id, true, nil
		}
	}
	if !IsPlaceholder(path) {
		return utxo.Hash{}, false, &BrokenError{strconv.Quote(path), fmt.Errorf("no coin of format %d has such a path", f)}
	}
	return utxo.Hash{}, false, nil
}

// IsPlaceholder reports whether no tool would take a path below CoinsDir for a coin.
func IsPlaceholder(path string) bool {
	return !strings.HasSuffix(path, ".json") && !strings.HasSuffix(diskName(path), ".json")
}
