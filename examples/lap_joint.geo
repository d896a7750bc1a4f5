// A double-lap splice with one bolt, for lap_joint.toml. Mesh it with: gmsh -3 lap_joint.geo
// Half of it is modelled: y = 0 is a plane of symmetry. Sizes are in mm.
SetFactory("OpenCASCADE");

bolt = 16; hole = 18; head = 30; head_height = 10;
plate = 8; cover = 8; width = 60;
end = 32;   // from the bolt to each plate's free end
reach = 55; // from the bolt to each grip
grip = plate + 2 * cover;

// The plates are not fused: each keeps its own nodes, and they meet only through contact.
Box(1) = {-end, 0, -plate / 2, end + reach, width / 2, plate};
Box(2) = {-reach, 0, plate / 2, end + reach, width / 2, cover};
Box(3) = {-reach, 0, -grip / 2, end + reach, width / 2, cover};
Cylinder(4) = {0, 0, -grip, 0, 0, 2 * grip, hole / 2};
BooleanDifference(11) = {Volume{1}; Delete;}{Volume{4};};
BooleanDifference(12) = {Volume{2}; Delete;}{Volume{4};};
BooleanDifference(13) = {Volume{3}; Delete;}{Volume{4}; Delete;};

// Head, shank and nut are one body.
Cylinder(5) = {0, 0, -grip / 2, 0, 0, grip, bolt / 2, Pi};
Cylinder(6) = {0, 0, grip / 2, 0, 0, head_height, head / 2, Pi};
Cylinder(7) = {0, 0, -grip / 2 - head_height, 0, 0, head_height, head / 2, Pi};
BooleanUnion(14) = {Volume{5}; Delete;}{Volume{6, 7}; Delete;};

e = 0.01;
Physical Volume("plate") = {11};
Physical Volume("covers") = {12, 13};
Physical Volume("bolt") = {14};
Physical Surface("pulled") = Surface In BoundingBox{reach - e, -e, -grip, reach + e, width, grip};
Physical Surface("held") = Surface In BoundingBox{-reach - e, -e, -grip, -reach + e, width, grip};

// 2 mm at the hole, and 7 mm far from it.
Field[1] = MathEval;
Field[1].F = "Min(7, Max(2, 2 + (Sqrt(x^2 + y^2) - 11) / 5))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
