package settle

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/settle/land"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// findHome returns nil if this forge is the ledger's home, and otherwise the
// policy that says where it lives. Fault is what is wrong with the history, or nil.
//
// A history that fails goes by its last good block, so that a forged policy cannot
// silence the alarm. At home, a bot that holds a key is a [land.Stop].
func findHome(ctx context.Context, s *step.Step, c *chain.Chain, fault *audit.Finding) (*ledger.Policy, error) {
	trusted, err := lastGoodState(c, fault)
	if err != nil || trusted == nil {
		return nil, err
	}
	home, err := s.AtHome(ctx, trusted.Policy)
	if err != nil {
		return nil, err
	}
	if !home {
		s.Logf("%s", notify.LivesOn(trusted.Policy))
		return &trusted.Policy, nil
	}
	bot := s.Forge.Traits().Bot
	if step.HoldsKey(&trusted.Registers, bot) {
		cause := fmt.Errorf("the token is that of %s, who holds a key on this ledger, "+
			"and whose votes would pass for the bot's words", bot.Login)
		return nil, land.Stop{Cause: hint.With(cause, "use the token of an account that does nothing else")}
	}
	return nil, nil
}

// lastGoodState returns the state before a fault, or the tip's if there is no
// fault. It returns nil if no block was ever good.
func lastGoodState(c *chain.Chain, fault *audit.Finding) (*ledger.State, error) {
	if fault == nil {
		return c.State()
	}
	good, err := chain.Previous(c.Repo, fault.Commit)
	if err != nil || good.IsZero() {
		return nil, err
	}
	before, err := chain.At(c.Repo, good)
	if err != nil {
		return nil, err
	}
	if trusted, err := before.State(); err == nil {
		return trusted, nil
	}
	return nil, nil
}
