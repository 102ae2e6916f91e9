clear all
n = 2; low = -1; high = 1;
rounds = 5;
shape = [1 n];
for k = 1:rounds
    cost(low + (high - low) * rand(shape));
end

function y = cost(x)
y = x * x';
end
