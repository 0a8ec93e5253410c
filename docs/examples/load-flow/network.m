function mpc = network
% Made up: a 100 kV slack at bus 1 feeds bus 2 through a line of 10 ohms, which is 0.1 per unit.
mpc.version = '2';
mpc.baseMVA = 100;

%  bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
   1   3    0  0  0  0  1    1  0  100    1    1.1  0.9;
   2   1    0  0  0  0  1    1  0  100    1    1.1  0.9;
];

%  bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
   1   0  0  300  -300 1  100   1      300  0;
];

%  from to r   x b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
   1    2  0.1 0 0 0     0     0     0     0     1      -360   360;
];
