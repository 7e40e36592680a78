package wallet

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// AuthorOf returns the ledger's name for whoever opened the pull request or
// issue at an address, and that address in its plain form.
func (w *Wallet) AuthorOf(ctx context.Context, address string) (name, plain string, err error) {
	const instead = "name the recipient by their login"
	if !w.State.Policy.HasForge() {
		return "", "", hint.With(errors.New("this ledger has no forge, so no author of a thread has an account on it"), instead)
	} else if w.Session == nil {
		return "", "", hint.With(errors.New("only the forge can say who wrote that, and this run uses no network"), instead)
	}
	author, plain, err := w.Session.Thread(ctx, address)
	switch {
	case err != nil:
		return "", "", err
	case author == forge.User{}:
		return "", "", hint.Refused(hint.With(fmt.Errorf("the account that opened %s has been deleted", plain), instead))
	}
	// Some bots have no mark in their login, and then no person's account has it either.
	person, err := w.Session.Client.User(ctx, author.Login)
	if err != nil && !errors.Is(err, forge.ErrNotFound) {
		return "", "", err
	} else if person.ID != author.ID || strings.HasSuffix(author.Login, "[bot]") {
		return "", "", hint.Refused(hint.With(fmt.Errorf("%s was opened by %.60q, which is a bot or no person's account, and could never spend", plain, author.Login), instead))
	}
	if name, err = w.State.Identify(ledger.Account(author)); err != nil {
		return "", "", fmt.Errorf("the author of %s cannot be paid: %w", plain, err)
	}
	if w.say("%s was opened by %s.", plain, author.Login); !ledger.SameName(name, author.Login) {
		w.say("%s is %s on this ledger, and is paid under that name.", author.Login, name)
	}
	return name, plain, nil
}
