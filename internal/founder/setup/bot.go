package setup

// BotScopes are all that the bot's token needs.
const BotScopes = "write:repository, write:issue and read:user"
