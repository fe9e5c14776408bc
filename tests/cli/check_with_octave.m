% Evaluates every matrix line that the installed tool writes in the table format.
1;

function lines = lines_of(arguments)
  [status, text] = system(["polybasis " arguments]);
  assert(status, 0);
  lines = strsplit(strtrim(text), "\n");
end

function matrix = matrix_of(line)
  matrix = cell2mat(vertcat(eval(line){:}));
end

for group = "TOI"
  lines = lines_of(["coeffs " group " --max-degree 20"]);
  degrees = str2double(lines(1:3:end));
  matrices = cellfun(@matrix_of, lines(3:3:end), "UniformOutput", false);
  for l = 0:20
    H = vertcat(matrices{degrees == l});
    assert(H * H', eye(2 * l + 1), 1e-13);
  end

  for form = {"--real", "--complex"}
    lines = lines_of(["irreps " group " " form{1}]);
    starts = strncmp(lines, "p=", 2);
    traces = cellfun(@(line) trace(matrix_of(line)), lines(!starts));
    characters = reshape(traces, [], sum(starts));
    assert(characters' * characters / rows(characters), eye(sum(starts)), 1e-14);
  end
end

% A long line, with tiny entries.
lines = lines_of("coeffs O --min-degree 400 --max-degree 400 --irrep A1");
H = matrix_of(lines{3});
assert(H * H', eye(rows(H)), 1e-12);
disp("Octave evaluated every matrix.");
