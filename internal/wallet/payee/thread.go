package payee

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
)

// AuthorOf returns the ledger's name for whoever opened the pull request or
// issue at an address, and that address in its plain form.
func (r *Resolver) AuthorOf(ctx context.Context, address string) (name, plain string, err error) {
	const instead = "name the recipient by their login"
	if !r.Ledger.State.Policy.HasForge() {
		err := errors.New("this ledger has no forge, so no author of a thread has an account on it")
		return "", "", hint.With(err, instead)
	}
	if r.Ledger.Session == nil {
		err := errors.New("only the forge can say who wrote that, and this run uses no network")
		return "", "", hint.With(err, instead)
	}
	author, plain, err := r.Ledger.Session.Thread(ctx, address)
	if err != nil {
		return "", "", err
	}
	if author == (forge.User{}) {
		return "", "", console.Refuse(fmt.Errorf("the account that opened %s has been deleted", plain), instead)
	}
	// Some bots have no mark in their login, and then no person's account has it either.
	person, err := r.account(ctx, author.Login)
	if err != nil {
		return "", "", err
	}
	if person.ID != author.ID || strings.HasSuffix(author.Login, "[bot]") {
		err := fmt.Errorf("%s was opened by %.60q, which is a bot or no person's account, and could never spend",
			plain, author.Login)
		return "", "", console.Refuse(err, instead)
	}
	name, err = r.Ledger.State.Identify(ledger.Account(author))
	if err != nil {
		return "", "", fmt.Errorf("the author of %s cannot be paid: %w", plain, err)
	}
	r.Console.Say("%s was opened by %s.", plain, author.Login)
	r.sayIfRenamed(author.Login, name)
	return name, plain, nil
}
