-- Runs the programs of jobs.txt on the TMS320C25 of the Midnight Landing board.
--
-- A job is one line of hexadecimal words: the address of the loop that the program ends in, or of
-- the first of two, then the first data address to report, how many to report, and the program.
-- Its line in results.txt has PC, ACC, P, T, AR0 to AR7, and those data words.

local machine = manager.machine
local chip = machine.devices[":dsp"]
local JUNK = 0xA5C3
local REGISTERS = { "PC", "ACC", "P", "T", "AR0", "AR1", "AR2", "AR3", "AR4", "AR5", "AR6", "AR7" }

-- The board's second 68000 has the chip's reset line at this address.
local function hold_in_reset(held)
  machine.devices[":subcpu"].spaces["program"]:write_u16(0x60000, held and 0 or 2)
end

local function run(job)
  local stop, first, count = table.unpack(job, 1, 3)
  local data = chip.spaces["data"]
  hold_in_reset(true)
  emu.wait(1e-5)
  for at = 4, #job do chip.spaces["program"]:write_u16(at - 4, job[at]) end
  for at = first, first + count - 1 do data:write_u16(at, JUNK) end
  hold_in_reset(false)
  for _ = 1, 2000 do
    emu.wait(5e-4)
    local past = chip.state["PC"].value - stop
    if past == 0 or past == 2 then break end
  end
  local report = {}
  for _, name in ipairs(REGISTERS) do report[#report + 1] = chip.state[name].value end
  for at = first, first + count - 1 do report[#report + 1] = data:read_u16(at) end
  return report
end

local function run_all()
  local results = assert(io.open("results.txt", "w"))
  for line in io.lines("jobs.txt") do
    local job = {}
    for word in line:gmatch("%S+") do job[#job + 1] = tonumber(word, 16) end
    for _, value in ipairs(run(job)) do results:write(("%x "):format(value & 0xFFFFFFFF)) end
    results:write("\n")
  end
  results:close()
end

-- The ROMs are blank. Filling the main 68000's with `bra.s *` keeps it from resetting the board.
local rom = machine.memory.regions[":maincpu"]
for at = 0, 0xFE, 2 do rom:write_u16(at, 0x60FE) end

coroutine.wrap(function()
  local ok, problem = pcall(run_all)
  if not ok then print(problem) end
  -- MAME 0.251 sometimes crashes in its own shutdown, which machine:exit() would start.
  os.exit(ok)
end)()
