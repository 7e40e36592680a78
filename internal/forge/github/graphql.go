package github

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/text"
)

// query asks GraphQL, which has an allowance of its own. What is gone, or hidden
// from this token, is no error: it is null in the data.
func (c *Client) query(ctx context.Context, query string, variables map[string]any, data any) error {
	// The API is at / on github.com, and at /api/v3/ beside /api/graphql elsewhere.
	req, err := c.api.NewRequest(http.MethodPost, "../graphql", map[string]any{"query": query, "variables": variables})
	if err != nil {
		return err
	}
	answer := struct {
		Data   any `json:"data"`
		Errors []struct {
			Type    string `json:"type"`
			Message string `json:"message"`
		} `json:"errors"`
	}{Data: data}
	if _, err := c.api.Do(ctx, req, &answer); err != nil {
		return err
	}
	for _, e := range answer.Errors {
		switch message := text.Cut(e.Message, rest.MaxMessage); e.Type {
		case "NOT_FOUND", "FORBIDDEN":
		case "RATE_LIMITED", "RATE_LIMIT":
			return fmt.Errorf("%w: %s", forge.ErrRateLimited, message)
		default:
			return queryError(message)
		}
	}
	return nil
}

// A queryError is GitHub's objection to a query that it has received.
type queryError string

func (e queryError) Error() string { return string(e) }

// Users returns the people who have these logins or these ids today, in one
// query for each 100, and at no cost in requests.
func (c *Client) Users(ctx context.Context, wanted []forge.User) (found []forge.User, err error) {
	for some := range slices.Chunk(wanted, pageSize) {
		// GraphQL finds an id only in a form that GitHub means to retire. The
		// logins then still find all who have not been renamed.
		var fields strings.Builder
		for i, u := range some {
			if rest.IsName(u.Login) {
				fmt.Fprintf(&fields, ` l%d: user(login: %q) { ...person }`, i, u.Login)
			}
			if u.ID != 0 {
				fmt.Fprintf(&fields, ` i%d: node(id: %q) { ...person }`, i, base64.StdEncoding.EncodeToString(fmt.Append(nil, "04:User", u.ID)))
			}
		}
		if fields.Len() == 0 {
			continue
		}
		var people map[string]struct {
			Login string `json:"login"`
			ID    int64  `json:"databaseId"`
		}
		err := c.query(ctx, "query {"+fields.String()+" } fragment person on User { login databaseId }", map[string]any{}, &people)
		if _, objects := errors.AsType[queryError](err); objects {
			err = fmt.Errorf("%w: %w", forge.ErrRefused, err)
		}
		if err != nil {
			return nil, c.failed(err, "look up accounts")
		}
		for _, p := range people {
			if u := forge.User(p); u.ID != 0 && u.ID != ghostID && rest.IsName(u.Login) && !slices.Contains(found, u) {
				found = append(found, u)
			}
		}
	}
	return found, nil
}
