package preview

import (
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
)

// change describes a change of policy, or of other files.
func (p printer) change(v *ledger.Verdict) {
	for _, file := range v.Files {
		verb := "changes"
		if !file.Old.Exists() {
			verb = "adds"
		} else if !file.New.Exists() {
			verb = "removes"
		}
		p.linef("It %s %s", verb, text.Line(file.Path))
	}
	if v.Policy != nil {
		p.policy(v)
	}
	if v.Moves {
		p.move(v)
	} else if v.Accounts != nil {
		p.linef("It binds %s to account ids for good.", text.Count(v.Accounts.Len(), "name"))
	}
	if v.Workflows {
		p.linef("%s", p.stress("It changes workflows, which are the code that writes this ledger."))
	}
}

func (p printer) policy(v *ledger.Verdict) {
	if v.Slip != nil {
		p.linef("It changes the policy:")
	}
	for _, d := range p.state.Policy.Differences(*v.Policy) {
		p.linef("  %s: %s → %s", d.Field, text.Line(d.Old), text.Line(d.New))
	}
	p.electorate(v)
	if v.Policy.PaysByID() && !p.state.Policy.PaysByID() {
		p.adoption(*v.Policy)
	}
	if v.Policy.Format != p.state.Policy.Format {
		p.linef("It moves every coin to its new path, unchanged. " +
			"There is no way back, and the Python tools cannot read the result.")
	}
}

// adoption says what rules 2 bring, and what must come first.
func (p printer) adoption(next ledger.Policy) {
	p.linef("Under rules 2 each payment has an id that lands once, bounties can be opened, " +
		"and a recovered key does not sign for a fund. Open transfer slips can still land. There is no way back.")
	if next.UnclaimedDays == 0 {
		p.linef("A payment to a name with no key never returns, unless a vote sets a time: " +
			"`gitcoin propose rules=2 unclaimed_days=90`.")
	}
	how := "Whoever runs `gitcoin settle`, and every holder, must upgrade the tools first"
	if next.HasForge() {
		how = "The workflows' tools must be upgraded first, with `gitcoin workflows`, and every holder's too"
	}
	p.linef("%s: older ones stop at this policy.", p.stress(how))
}

// electorate says what a policy does to the votes that could undo it.
func (p printer) electorate(v *ledger.Verdict) {
	before := &p.state.Registers
	after := &ledger.Apply(p.state, v).Registers
	now := vote.QuorumsOf(before)
	next := vote.QuorumsOf(after)
	if now != next {
		p.quorums(now, next)
	}
	if vote.NeedsEveryKey(after) && (now != next || !vote.NeedsEveryKey(before)) {
		p.linef("%s", p.stress("Every voter must then sign a recovery or a change of policy. "+
			"If one loses their key, neither can ever pass."))
	}
}

func (p printer) quorums(now, next vote.Quorums) {
	change := func(from, to int) string {
		if from == to {
			return "stays at " + text.Number(to)
		}
		return fmt.Sprintf("goes from %s to %s", text.Number(from), text.Number(to))
	}
	p.linef("With %s, the quorum %s, and the high quorum %s.",
		text.Count(next.Voters, "voter"), change(now.Needed, next.Needed), change(now.High, next.High))
}

func (p printer) move(v *ledger.Verdict) {
	p.linef("%s Every balance stays. Proposals that are open then must be made again there.",
		p.stress("It moves the ledger to "+v.Policy.Where()+"."))
	if v.Policy.HasForge() {
		p.linef("No login or account id counts there, until its holder points their clone at the new home " +
			"and runs `gitcoin bind` with their key.")
	}
	var keyless []string
	for name := range v.Accounts.All() {
		if !p.state.Keys.Has(name) {
			keyless = append(keyless, name)
		}
	}
	if keyless != nil {
		p.linef("Coins wait for %s with no key (%s). "+
			"Registering one after the move takes the high quorum's signed votes.",
			text.Count(len(keyless), "name"), console.Some(keyless))
	}
}
