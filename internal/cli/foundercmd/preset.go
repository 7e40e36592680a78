package foundercmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

const presets = `  1. community  A council votes, at first the founder alone, and signs its votes.
                Silent members stop nothing. On GitHub, a payment is an issue,
                and whoever has been paid joins with no vote.
  2. classic    Every key is a vote, so most who join must stay active.
                On GitHub, the Python tools can read it.
`

// mayAsk reports whether a person would see a question, and can answer it.
func (f *initFlags) mayAsk(cmd *cobra.Command) bool {
	return !f.yes && terminal.Is(cmd.InOrStdin()) && terminal.Is(cmd.ErrOrStderr())
}

// choosePreset asks only a person. Scripts rely on getting the classic ledger.
func (f *initFlags) choosePreset(cmd *cobra.Command) (preset genesis.Preset, err error) {
	ask := newPrompt(cmd, f.yes)
	switch {
	case cmd.Flags().Changed("preset"):
		return genesis.ParsePreset(f.preset)
	case !f.mayAsk(cmd):
		return genesis.Classic, nil
	}
	fmt.Fprint(cmd.ErrOrStderr(), "How will this ledger be governed?\n\n"+presets+"\n")
	numbered := map[string]genesis.Preset{"": genesis.Community, "1": genesis.Community, "2": genesis.Classic}
	err = ask.Until(cmd.Context(), "Preset [community]:", func(answer string) (err error) {
		preset, err = genesis.ParsePreset(cmp.Or(string(numbered[answer]), answer))
		return err
	})
	return preset, err
}

// chooseRules returns the rule set of --rules, or 0 for that of the preset.
func (f *initFlags) chooseRules(cmd *cobra.Command) (ledger.RuleSet, error) {
	rules := ledger.RuleSet(f.rules)
	if cmd.Flags().Changed("rules") && rules != ledger.Rules1 && rules != ledger.Rules2 {
		return 0, hint.With(fmt.Errorf("there are no rules %d", f.rules), "choose 1 or 2")
	}
	if rules == ledger.Rules2 && ledger.Format(f.format) == ledger.Format1 {
		return 0, hint.With(errors.New("rules 2 needs format 2"), "leave out --format, or --rules")
	}
	return rules, nil
}

func printRules(w io.Writer, p ledger.Policy) {
	switch {
	case p.UnclaimedDays > 0:
		row(w, "rules", "2: each payment lands once, and one that nobody claims returns after %d days", p.UnclaimedDays)
	case p.PaysByID():
		row(w, "rules", "2: each payment lands once")
	}
}

func printCouncil(w io.Writer, p ledger.Policy) {
	if len(p.Council) == 0 {
		return
	}
	who := p.Council[0] + " alone votes"
	if len(p.Council) > 1 {
		who = strings.Join(p.Council, ", ") + " vote"
	}
	if p.PaidRegistration {
		who += "; whoever has been paid registers with no vote"
	}
	row(w, "council", "%s", who)
}

func warnOfLoneKey(w io.Writer, p ledger.Policy) {
	if len(p.Council) == 1 {
		fmt.Fprintf(w, "\nOnly the key of %[1]s can change the rules or replace a lost key. If it is lost,\n"+
			"nobody can, and its coins are lost with it. A council of three survives one loss:\n"+
			"once two others have registered, run `gitcoin propose council=%[1]s,NAME,NAME`.\n", p.Council[0])
	}
}
