package foundercmd

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/doctor"
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

type fundFlags struct {
	name      string
	signers   []string
	threshold int
}

// parse returns nil if no fund is asked for.
func (f fundFlags) parse(cmd *cobra.Command) (*genesis.Treasury, error) {
	given, most := cmd.Flags().Changed, len(f.signers)+1
	switch {
	case !given("fund") && (given("signer") || given("threshold")):
		return nil, hint.With(errors.New("--signer and --threshold go with --fund"), "name the fund, as in --fund treasury")
	case !given("fund"):
		return nil, nil
	case given("threshold") && (f.threshold < 1 || f.threshold > most):
		return nil, hint.With(fmt.Errorf("--threshold must be from 1 to %d, the number of signers", most), "the founder is one, and each other takes a --signer LOGIN=KEY")
	}
	t := &genesis.Treasury{Name: strings.TrimPrefix(strings.TrimSpace(f.name), utxo.FundPrefix), Threshold: f.threshold}
	if err := utxo.CheckLogin(t.Name); err != nil {
		return nil, hint.With(fmt.Errorf("--fund: %w", err), "spell a fund's name as a login, such as treasury")
	}
	for i, value := range f.signers {
		s, err := parseSigner(value)
		if err != nil {
			return nil, hint.With(fmt.Errorf("--signer number %d: %w", i+1, err), "write a signer as bob=KEY, with the public key that `gitcoin keygen --show` prints for them")
		}
		t.Others = append(t.Others, s)
	}
	return t, nil
}

// parseSigner quotes nothing in its errors, since a private key may have been given by mistake.
func parseSigner(value string) (s genesis.Signer, err error) {
	login, key, _ := strings.Cut(value, "=")
	if s.Name, err = payout.ParseLogin(strings.TrimSpace(login)); err != nil || utxo.IsFund(s.Name) {
		return s, errors.New("it does not begin with a login")
	}
	if key = strings.TrimSpace(key); strings.HasPrefix(key, "ssh-ed25519 ") {
		var line *keyfile.Key
		if line, err = keyfile.Parse(textfile.Text{Content: key}, "--signer"); err == nil {
			s.Key = line.Public
		}
	} else {
		s.Key, err = txbody.ParsePublicKey(key)
	}
	if err != nil || s.Key.Check() != nil {
		return s, fmt.Errorf("what follows %s= is no public Ed25519 key", s.Name)
	}
	return s, nil
}

func printFund(w io.Writer, g ledger.Genesis) {
	for _, f := range g.Policy.Funds {
		for _, name := range f.Signers[1:] {
			key, _ := g.Keys.Get(name)
			row(w, "validator", "%s, with the key %s", name, key)
		}
		row(w, "fund", "%s needs %d of %s", f.Account(), f.Threshold, strings.Join(f.Signers, ", "))
	}
}

func warnOfFund(w io.Writer, g ledger.Genesis) {
	for _, f := range g.Policy.Funds {
		if c := doctor.CheckFund(&ledger.Registers{Keys: g.Keys, Policy: g.Policy}, f); c.Status != doctor.OK {
			fmt.Fprintf(w, "\n%s.\nhint: %s\n", c.Detail, c.Fix)
		}
		if others := f.Signers[1:]; len(others) > 0 && g.Policy.HasForge() {
			fmt.Fprintf(w, "\nNo account id is bound to %s. Once the ledger runs, each binds theirs with `gitcoin rotate-key`.\n", strings.Join(others, ", "))
		}
	}
}
