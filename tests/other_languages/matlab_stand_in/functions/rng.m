function rng(seed, ~)
assert(seed < 2^32, 'MATLAB takes no seed from 2^32 on');
rand('state', seed);
randn('state', seed);
end
