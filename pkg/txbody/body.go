package txbody

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Parse reads the transfer in a pull request's body or a commit's message. It
// checks the form alone, and verifies nothing.
func Parse(text string) (*Transfer, error) {
	f, err := scan(text, isField)
	if err != nil {
		return nil, err
	}
	t := new(Transfer)
	switch version := f.values[fieldVersion]; version {
	case "":
		return nil, ErrNoBody
	case "1":
		t.Version = 1
	case "2":
		t.Version = 2
	default:
		return nil, fmt.Errorf("%s is %.20q, and these tools know transfers of versions 1 and 2", fieldVersion, version)
	}
	t.From = take(f, fieldFrom, parseLogin)
	t.Inputs = takeInputs(f)
	parseProofs := parseProofs1
	if t.Version == 1 {
		t.read1(f)
	} else {
		t.read2(f)
		parseProofs = parseProofs2
	}
	t.Signature = take(f, fieldSignature, ParseSignature)
	if f.err == nil {
		f.err = t.check()
	}
	if f.has(fieldRoot) || f.has(fieldProof) {
		t.Root = take(f, fieldRoot, utxo.ParseHash)
		t.Proofs = take(f, fieldProof, func(s string) ([]merkle.Proof, error) { return parseProofs(s, t.Inputs) })
	}
	if f.err != nil {
		return nil, f.err
	}
	return t, nil
}

// Format returns the body of a signed transfer, with no final newline. It
// returns an error for a transfer that [Parse] would refuse.
func Format(t *Transfer) (string, error) {
	if err := t.check(); err != nil {
		return "", err
	}
	if t.slip != nil {
		return "", errors.New("the transfer of a slip has no body: its signature serves no pull request")
	}
	if t.Version == 1 && len(t.OutputIDs) != 1 && len(t.OutputIDs) != 2 {
		return "", fmt.Errorf("a transfer of version 1 names one or two outputs, not %d", len(t.OutputIDs))
	}
	lines, formatProofs := t.signedLines1, formatProofs1
	if t.Version == 2 {
		lines, formatProofs = t.signedLines2, formatProofs2
	}
	all := append(lines(), line{fieldSignature, t.Signature.String()})
	if t.Proofs != nil {
		if err := checkProofs(t.Proofs, t.Inputs); err != nil {
			return "", err
		}
		all = append(all, line{fieldRoot, t.Root.String()}, line{fieldProof, formatProofs(t.Proofs, t.Inputs)})
	}
	body := join(all, ": ")
	if tooLong(body) {
		return "", ErrTooLong
	}
	return body, nil
}

func checkProofs(proofs []merkle.Proof, inputs []utxo.Hash) error {
	if len(proofs) != len(inputs) {
		return fmt.Errorf("there are %d proofs for %d inputs", len(proofs), len(inputs))
	}
	for _, p := range proofs {
		if len(p) > merkle.MaxSteps {
			return fmt.Errorf("a proof has at most %d steps", merkle.MaxSteps)
		}
	}
	return nil
}

func parseLogin(s string) (string, error) { return s, utxo.CheckName(s) }

func parseOwner(s string) (string, error) { return s, utxo.CheckOwner(s) }

func takeInputs(f *fields) []utxo.Hash {
	inputs := take(f, fieldInputs, parseInputs)
	slices.SortFunc(inputs, utxo.Hash.Compare)
	return inputs
}

func parseInputs(s string) ([]utxo.Hash, error) {
	var inputs []utxo.Hash
	for _, item := range list(s) {
		id, err := utxo.ParseHash(item)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, id)
	}
	return inputs, nil
}

func formatInputs(inputs []utxo.Hash) string {
	items := make([]string, len(inputs))
	for i, id := range inputs {
		items[i] = id.String()
	}
	return strings.Join(items, ",")
}
