-- Works as a user would, and prints what it sees as JSON. It runs after the set-up from the manual.
local seen = {}
local function await(test) assert(vim.wait(60000, test, 20), "nothing happened") end
local function ask(method, more)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 120000))).result
end

local ok, failure = pcall(function()
  vim.cmd("edit plot.m")
  seen.matlab = vim.bo.filetype
  vim.cmd("edit main.m")
  await(function() return #vim.diagnostic.get(0) > 0 end)
  local found = vim.diagnostic.get(0)[1]
  seen.error = { found.message, vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col) }

  vim.fn.search("tripel")
  local at = vim.lsp.util.make_position_params(0, "utf-16").position
  local fixes = ask("codeAction", { range = { start = at, ["end"] = at }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  await(function() return #vim.diagnostic.get(0) == 0 end)

  seen.hints = ask("inlayHint", { range = { start = { line = 0, character = 0 }, ["end"] = { line = 99, character = 0 } } })
  vim.fn.search("triple")
  seen.hover = ask("hover").contents.value
  seen.completions = vim.tbl_map(function(item) return item.label end, ask("completion"))

  vim.lsp.buf.rename("thrice")
  await(function() return vim.fn.search("thrice", "cw") > 0 end)
  -- Neovim sends the changes to the other buffer a little later.
  await(function() return ask("definition") ~= nil end)
  vim.lsp.buf.definition()
  await(function() return vim.fn.expand("%:t") == "lib.m" end)
  seen.definition = vim.fn.getline(".")
  vim.cmd("silent wall")
end)
seen.failure = not ok and failure or nil
io.stdout:write(vim.json.encode(seen))
vim.cmd("qall!")
