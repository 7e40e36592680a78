package site

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// anchors is what a ledger says of its anchors. Nothing here checks a claim:
// that takes a chain's node, and is the work of gitcoin-anchor.
type anchors struct {
	Sources []anchorSource `json:"sources"`
	Notes   []string       `json:"notes"`
}

// An anchorSource is one file of anchors.
type anchorSource struct {
	Path    string   `json:"path"`
	Chain   string   `json:"chain"` // "bitcoin" or "ethereum"
	Anchors []anchor `json:"anchors"`
	Error   string   `json:"error,omitempty"`
}

type anchor struct {
	Network string    `json:"network"`
	Tx      string    `json:"tx"`
	Commit  object.ID `json:"commit,omitzero"` // zero for the output that funds a trail

	// On Ethereum:
	ChainID   uint64 `json:"chain_id,omitzero"`
	Contract  string `json:"contract,omitempty"`
	Publisher string `json:"publisher,omitempty"`
	Block     uint64 `json:"block,omitzero"`
}

var anchorFiles = []struct {
	path, chain string
	parse       func([]byte) ([]anchor, error)
}{
	{wellKnownDir + "/txo/txo.json", "bitcoin", parseTrail},
	{rootTrail, "bitcoin", parseTrail},
	{wellKnownDir + "/" + rootTrail, "bitcoin", parseTrail},
	{wellKnownDir + "/ethereum/checkpoints.json", "ethereum", parseCheckpoints},
}

func (w *wellKnown) anchors() anchors {
	all := anchors{Notes: w.notes}
	for _, known := range anchorFiles {
		i := slices.IndexFunc(w.files, func(f knownFile) bool { return f.path == known.path })
		if i < 0 {
			continue
		}
		source := anchorSource{Path: known.path, Chain: known.chain}
		text, err := textfile.Decode(w.files[i].data)
		if err == nil {
			source.Anchors, err = known.parse([]byte(text.Content))
		}
		if err != nil {
			source.Error = err.Error()
		}
		all.Sources = append(all.Sources, source)
	}
	return all
}

var (
	txoURI     = regexp.MustCompile(`^txo:([\w-]{1,40}):([0-9a-fA-F]{64}):\d{1,10}(?:\?(.*))?$`)
	network    = regexp.MustCompile(`^[\w-]{1,40}$`)
	ethHash    = regexp.MustCompile(`^0x[0-9a-fA-F]{64}$`)
	ethAddress = regexp.MustCompile(`^0x[0-9a-fA-F]{40}$`)
)

// parseTrail reads an array of txo: URIs, or a blocktrails.json.
func parseTrail(data []byte) ([]anchor, error) {
	var trail struct {
		States []string `json:"states"`
		URIs   []string `json:"txo"`
	}
	if json.Unmarshal(data, &trail.URIs) != nil && (json.Unmarshal(data, &trail) != nil || trail.URIs == nil) {
		return nil, errors.New(`it is neither a JSON array of txo: URIs nor an object with such an array as "txo"`)
	}
	marks := make([]anchor, len(trail.URIs))
	for i, uri := range trail.URIs {
		match := txoURI.FindStringSubmatch(uri)
		if match == nil {
			return nil, fmt.Errorf("entry %d is not a txo: URI", i+1)
		}
		query, err := url.ParseQuery(match[3])
		commit := query.Get("commit")
		if commit == "" && len(trail.States) == len(trail.URIs) {
			commit = trail.States[i]
		}
		marks[i] = anchor{Network: match[1], Tx: match[2]}
		if err != nil || commit != "" && marks[i].Commit.UnmarshalText([]byte(commit)) != nil {
			return nil, fmt.Errorf("entry %d does not name a commit by its 40 hex digits", i+1)
		}
	}
	return marks, nil
}

func parseCheckpoints(data []byte) ([]anchor, error) {
	var checkpoints []anchor
	if json.Unmarshal(data, &checkpoints) != nil {
		return nil, errors.New("it is not a JSON array of checkpoints")
	}
	for i, c := range checkpoints {
		if !network.MatchString(c.Network) || c.Commit.IsZero() || !ethHash.MatchString(c.Tx) ||
			!ethAddress.MatchString(c.Contract) || !ethAddress.MatchString(c.Publisher) {
			return nil, fmt.Errorf("entry %d needs a network, contract, publisher, commit and tx", i+1)
		}
	}
	return checkpoints, nil
}
