package wallet

import (
	"fmt"
	"io"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
)

func (w *Wallet) describeRegistration(out io.Writer, v *ledger.Verdict) {
	if len(w.State.Policy.Council) > 0 {
		fmt.Fprintf(out, "%s registers the key %s.\n", v.Author, v.Key.Key)
		if v.Key.NamesCoin() {
			fmt.Fprintf(out, "It needs no vote, since %s has been paid the coin %.12s.\n", v.Author, v.Key.Coin)
		}
		fmt.Fprintf(out, "%s gets no vote, as the council alone votes. The quorums stay as they are.\n", v.Author)
		return
	}
	fmt.Fprintf(out, "%s registers the key %s, and becomes a validator.\n", v.Author, v.Key.Key)
	now, next := vote.QuorumsOf(&w.State.Registers), vote.QuorumsOf(&ledger.Apply(w.State, v).Registers)
	describeQuorums(out, now, next)
	if next.High > now.High || next.Needed > now.Needed {
		fmt.Fprintf(out, "%s Under a council, joining gives no vote: `gitcoin propose council=NAMES`.\n",
			terminal.PaletteFor(out).Warn("That holds even if "+v.Author+" never votes."))
	}
}

// describeElectorate says what a policy does to the votes that could undo it.
func (w *Wallet) describeElectorate(out io.Writer, v *ledger.Verdict) {
	before, after := &w.State.Registers, &ledger.Apply(w.State, v).Registers
	now, next := vote.QuorumsOf(before), vote.QuorumsOf(after)
	if now != next {
		describeQuorums(out, now, next)
	}
	if vote.NeedsEveryKey(after) && (now != next || !vote.NeedsEveryKey(before)) {
		fmt.Fprintln(out, terminal.PaletteFor(out).Warn("Every voter must then sign a recovery or a change of policy. If one loses their key, neither can ever pass."))
	}
}

func describeQuorums(out io.Writer, now, next vote.Quorums) {
	change := func(from, to int) string {
		if from == to {
			return "stays at " + text.Number(to)
		}
		return fmt.Sprintf("goes from %s to %s", text.Number(from), text.Number(to))
	}
	fmt.Fprintf(out, "With %s, the quorum %s, and the high quorum %s.\n",
		text.Count(next.Voters, "voter"), change(now.Needed, next.Needed), change(now.High, next.High))
}
