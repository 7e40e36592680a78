package chain

import (
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// spenderDepth is how many blocks are searched. The answer only improves a
// message, and a coin that never existed must not cost the whole history.
const spenderDepth = 200

// explainSpent has the refusal of an input say what spent it, if the trees can tell.
func (c *Chain) explainSpent(r *ledger.Refusal, s *ledger.State) (found bool, err error) {
	spender, err := c.spender(r.Coin, s.Policy.Format)
	if spender != "" {
		r.Message = spentBy(r.Coin, spender)
	}
	return spender != "", err
}

func spentBy(coin utxo.Hash, spender string) string {
	return fmt.Sprintf("the input %s has been spent, by %s", coin, spender)
}

// spender says what spent a coin lately, or returns "".
func (c *Chain) spender(coin utxo.Hash, format ledger.Format) (string, error) {
	var later *link
	for l, err := range (history{c, c.tip}).back() {
		if err != nil || c.tip.index-l.index > spenderDepth {
			return "", err
		}
		f, err := c.Repo.Stat(l.tree, format.CoinPath(coin))
		if err != nil || f.Exists() && later == nil {
			return "", err
		} else if f.Exists() {
			return c.describeSpend(later, coin)
		}
		later = l
	}
	return "", nil
}

func (c *Chain) describeSpend(block *link, coin utxo.Hash) (string, error) {
	landing, err := c.landing(block)
	if err != nil {
		return "", err
	}
	pull := landing.Pull
	if landing.Record != nil {
		for _, e := range landing.Record.Entries {
			if tx := e.Transfer(); tx == nil || !slices.Contains(tx.Inputs, coin) {
				continue
			} else if e.IsSlip() {
				return SlipLanding{block.id, e.Pull}.String(), nil
			}
			pull = e.Pull
		}
	}
	if pull == 0 {
		return "the commit " + block.id.Short(), nil
	}
	return fmt.Sprintf("pull request #%d in the commit %s", pull, block.id.Short()), nil
}
