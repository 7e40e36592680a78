package gitmark

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/btcsuite/btcd/btcec/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/jsonobj"
)

// Parse reads a txo.json (an array) or a blocktrails.json (an object). A file
// that contradicts itself is a refusal; one that cannot be read is not.
func Parse(data []byte) (Trail, error) {
	if IsBlocktrails(data) {
		return parseBlocktrails(data)
	}
	var uris []string
	if err := jsonobj.Parse(data, &uris); err != nil {
		return Trail{}, err
	}
	outputs, err := parseURIs(uris, MaxMarks+1)
	if err != nil || len(outputs) == 0 {
		return Trail{}, err
	}
	return Trail{Start: &outputs[0], Marks: outputs[1:]}.takeEnd()
}

// takeEnd moves the closing from the last entry, where files have it, to End.
func (t Trail) takeEnd() (Trail, error) {
	if t.Start != nil {
		t.End, t.Start.closedBy = t.Start.closedBy, nil
	}
	for i := range t.Marks {
		if t.End != nil {
			return Trail{}, fault.Refusef("mark %d follows the closing of the trail", i+1)
		}
		t.End, t.Marks[i].closedBy = t.Marks[i].closedBy, nil
	}
	return t, nil
}

// putEnd undoes takeEnd, on a copy.
func (t Trail) putEnd() Trail {
	tip, ok := t.Tip()
	tip.closedBy = t.End
	if n := len(t.Marks); n > 0 {
		return t.Prefix(n - 1).With(tip)
	}
	if ok {
		t.Start = &tip
	}
	return t
}

// IsBlocktrails tells the two formats apart.
func IsBlocktrails(data []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) }

func parseURIs(uris []string, limit int) (_ []Output, err error) {
	if len(uris) > limit {
		return nil, fmt.Errorf("the trail has more than %d marks, the most that can be read", MaxMarks)
	}
	outputs := make([]Output, len(uris))
	for i, uri := range uris {
		if outputs[i], err = ParseURI(uri); err != nil {
			return nil, fmt.Errorf("entry %d: %w", i+1, err)
		}
	}
	return outputs, nil
}

func parseBlocktrails(data []byte) (Trail, error) {
	var (
		doc          jsonobj.Object
		base         string
		states, uris []string
		t            Trail
	)
	if err := jsonobj.Parse(data, &doc); err != nil {
		return Trail{}, err
	}
	err := errors.Join(doc.Get("pubkeyBase", &base), doc.Get("states", &states), doc.Get("txo", &uris))
	if err != nil {
		return Trail{}, err
	}
	if t.Base, err = parseBase(base); err != nil {
		return Trail{}, err
	}
	if t.Marks, err = parseURIs(uris, MaxMarks); err != nil {
		return Trail{}, err
	}
	if t.Start, err = parseStart(doc); err != nil {
		return Trail{}, err
	}
	if err := applyStates(t.Marks, states); err != nil {
		return Trail{}, err
	}
	if err := checkChain(doc, t.Network()); err != nil {
		return Trail{}, err
	}
	return t.takeEnd()
}

func parseBase(text string) (*btcec.PublicKey, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != btcec.PubKeyBytesLenCompressed {
		return nil, errors.New(`"pubkeyBase" is not a key of 66 hex digits`)
	}
	base, err := btcec.ParsePubKey(raw)
	if err != nil {
		return nil, fault.Refusef(`"pubkeyBase" is not a point on the curve`)
	}
	return base, nil
}

func parseStart(doc jsonobj.Object) (start *Output, err error) {
	if doc.Has("@id") {
		err = doc.Get("@id", &start)
	}
	return start, err
}

// closeStart gives a document's own start, if it has one, the closing of start.
func closeStart(doc *jsonobj.Object, start *Output) error {
	own, err := parseStart(*doc)
	if own == nil || start == nil || own.closedBy == nil && start.closedBy == nil {
		return err
	}
	own.closedBy = start.closedBy
	return doc.Set("@id", own)
}

// applyStates gives each mark the commit that "states" lists for it.
func applyStates(marks []Output, states []string) error {
	if len(states) != len(marks) {
		return fault.Refusef(`"states" has %d entries and "txo" has %d`, len(states), len(marks))
	}
	for i, state := range states {
		commit, err := git.ParseID(state)
		if err != nil {
			return fmt.Errorf("state %d: %w", i+1, err)
		}
		if listed := marks[i].Commit; listed != nil && *listed != commit {
			return fault.Refusef("mark %d names commit %s, but its state is %s", i+1, listed, commit)
		}
		marks[i].Commit = &commit
	}
	return nil
}

// checkChain keeps a file from showing one network and being checked on another.
func checkChain(doc jsonobj.Object, network string) error {
	if !doc.Has("chain") || network == "" {
		return nil
	}
	var chain string
	if err := doc.Get("chain", &chain); err != nil {
		return err
	}
	if !strings.EqualFold(chain, network) {
		return fault.Refusef(`"chain" is %.40q, but the outputs are on %s`, chain, network)
	}
	return nil
}

// FormatTxo returns the trail as a txo.json.
func FormatTxo(t Trail) ([]byte, error) {
	if t.Start == nil || t.Start.Key == nil {
		return nil, errors.New("a txo.json needs the starting output and its key")
	}
	return jsonobj.Format(t.putEnd().Outputs())
}

// FormatBlocktrails returns the trail as a blocktrails.json. If previous is the
// file that it replaces, only the lists of marks change, and the start if the
// trail is closed there.
func FormatBlocktrails(t Trail, previous []byte) ([]byte, error) {
	var doc jsonobj.Object
	var err error
	t = t.putEnd()
	switch {
	case previous != nil:
		if err = jsonobj.Parse(previous, &doc); err == nil {
			err = closeStart(&doc, t.Start)
		}
	case t.Start == nil || t.Base == nil:
		err = errors.New("a new blocktrails.json needs the starting output and its whole key")
	default:
		err = errors.Join(
			doc.Set("@id", t.Start),
			doc.Set("@type", "Blocktrail"),
			doc.Set("version", "0.0.3"),
			doc.Set("profile", "gitmark"),
			doc.Set("pubkeyBase", hex.EncodeToString(t.Base.SerializeCompressed())),
			doc.Set("chain", t.Network()),
		)
	}
	states := make([]*git.ID, len(t.Marks))
	for i, mark := range t.Marks {
		states[i] = mark.Commit
	}
	if err := errors.Join(err, doc.Set("states", states), doc.Set("txo", append([]Output{}, t.Marks...))); err != nil {
		return nil, err
	}
	return jsonobj.Format(doc)
}
